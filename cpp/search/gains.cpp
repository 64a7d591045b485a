#include "search/gains.h"

#include "model/preorder.h"

#include <algorithm>
#include <array>

namespace waveplace {
namespace {

// Take the routes to one destination that pass through u. Let lost(u) be what they lose in all,
// before(u) what they lose up to u, and b(u) the blocking from u on. A converter at u saves
//   gain(u) = lost(u) − before(u) − (transit(u) − before(u)) × b(u).
template <bool WavelengthsDiffer>
class GainPricer {
public:
    // Adds to `gains` those under the second placement, less any under the first.
    GainPricer(const Objective& objective, std::span<const Converters, 2> placements, Gains& gains)
        : model_(objective.model()), links_(model_.routes().links()),
          candidates_(objective.candidates()), converters_(placements[0]),
          masks_(converter_masks<Both>(placements)), gains_(gains) {}

    // For all of a tree's routes, where the two placements are the same.
    void add_whole(const Tree& tree) {
        tree_.assign(tree);
        find_before();
        add_gains(0, 0);
    }

    // For the routes through the one node that the second placement adds.
    void add_change(const Tree& tree, GainUpdater::Index& index, int node) {
        if (index.step.empty())
            make_index(tree, index);
        const auto first = index.node.begin();
        for (auto at = first; (at = std::find(at, index.node.end(), node)) != index.node.end();
             ++at) {
            const int split = keep_routes_through(tree, std::span(index.step).subspan(at - first));
            find_before();
            add_gains(split, 1);
        }
    }

    // Finds before() for each step, from the sources on. The open segments lie on a stack, one to a
    // row, with those that reach the present step on top. Rows above the top carry no traffic.
    template <class L>
    WAVEPLACE_INLINE void run() {
        int top = 0;
        for (auto at = std::ssize(tree_.steps) - 1; at > 0; --at) {
            const auto [next, link, traffic] = tree_.steps[at];
            top_before_[at] = top;
            const int bottom = top_before_[tree_.end[at] - 1];
            double starting = traffic;
            if (converts(at)) {
                starting += tree_.transit[at] - before_[at];
                settled_[at] = before_[at];
                for (; top > bottom; --top)
                    offered_[top - 1] = 0;
            }
            offered_[top] = starting;
            busy_[top] = 0;
            length_[top] = 0;
            missing_[top++] = 0;
            constexpr int rows_worth_lanes = 3;
            const double lost = top - bottom < rows_worth_lanes
                                    ? cross<Kind<OneLane>>(link, bottom, top)
                                    : cross<Kind<L>>(link, bottom, top);
            before_[next] += settled_[at] + lost;
            settled_[next] += settled_[at];
        }
    }

private:
    template <class L>
    using Kind = std::conditional_t<WavelengthsDiffer, General<L>, L>;

    [[nodiscard]] bool converts(std::ptrdiff_t at) const {
        return converters_[links_[tree_.steps[at].link].source] != 0;
    }

    // Extends some rows by a link, and returns what they would lose if they ended there.
    template <class L>
    WAVEPLACE_INLINE double cross(int link, int bottom, int top) {
        typename L::Real lost = 0;
        for (int row = bottom; row < top; row += L::count) {
            SegmentIn<L> segment;
            typename L::Real offered;
            load_lanes(offered, &offered_[row]);
            load_lanes(segment.busy, &busy_[row]);
            if (model_.limits_reach())
                load_lanes(segment.length, &length_[row]);
            if constexpr (WavelengthsDiffer)
                load_lanes(segment.missing, &missing_[row]);
            const SegmentIn<L> longer = model_.extended(segment, link);
            store_lanes(longer.busy, &busy_[row]);
            if (model_.limits_reach())
                store_lanes(longer.length, &length_[row]);
            if constexpr (WavelengthsDiffer)
                store_lanes(longer.missing, &missing_[row]);
            lost = lost + offered * model_.segment_blocking(longer);
        }
        std::array<double, L::count> sums;
        store_lanes(lost, sums.data());
        if constexpr (L::count == 1) {
            return sums[0];
        } else { // in one order for every width
            std::array<double, 4> quarters;
            for (int at = 0; at < 4; ++at)
                quarters[at] = (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]);
            return (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
        }
    }

    void find_before() {
        const std::size_t size = tree_.steps.size();
        for (auto* column : {&before_, &settled_, &offered_, &busy_})
            column->assign(size + batch_size, 0);
        for (auto* column : {&length_, &missing_})
            column->assign(size + batch_size, 0);
        top_before_.resize(size);
        vectorised<batch_size>(simd_, *this);
    }

    // The steps before `split` lead from the new converter to the destination. Only there does
    // before() differ between the placements.
    void add_gains(int split, double weight_of_first) {
        const int size = static_cast<int>(tree_.steps.size());
        scored_.resize(std::max(scored_.size(), tree_.steps.size()));
        Pair lost = 0;
        for (int at = 1; at < size; ++at) {
            const auto [next, link, traffic] = tree_.steps[at];
            Scored& here = scored_[at];
            here.blocking = model_.step_back(link, masks_[links_[link].source], scored_[next].ahead,
                                             here.ahead);
            here.running_loss = lost = lost + traffic * here.blocking;
        }
        const auto add = [&](int at, const Pair& before) {
            const int candidate = candidates_.candidate_at(links_[tree_.steps[at].link].source);
            const Pair gain = scored_[tree_.end[at] - 1].running_loss - scored_[at].running_loss -
                              before - (tree_.transit[at] - before) * scored_[at].blocking;
            if (candidate >= 0)
                gains_[candidate] += gain.high - (weight_of_first * gain.low);
        };
        for (int at = std::max(1, split); at < size; ++at)
            add(at, before_[at]);
        double settled = before_[split];
        Segment segment;
        for (int at = split - 1; at > 0; --at) {
            segment = model_.extended(segment, tree_.steps[at + 1].link);
            const double before =
                settled + ((tree_.transit[split] - settled) * model_.segment_blocking(segment));
            add(at, {before_[at], before});
            if (converts(at)) {
                settled = before;
                segment = {};
            }
        }
    }

    void make_index(const Tree& tree, GainUpdater::Index& index) {
        tree_.assign(tree);
        index.step.resize(tree.size());
        index.node.assign(tree.size(), -1);
        for (int at = 1; at < std::ssize(tree); ++at) {
            index.step[tree_.place(at)] = at;
            index.node[tree_.place(at)] = links_[tree[at].link].source;
        }
    }

    // Takes steps in preorder, keeps the routes that pass through the first, and returns its new
    // place. The places before it hold the one path from there to the destination.
    int keep_routes_through(const Tree& tree, std::span<const int> steps) {
        int split = 0;
        for (int at = steps[0]; at != 0; at = tree[at].next)
            ++split;
        part_.resize(split + 1);
        for (int at = steps[0], place = split; at != 0; at = tree[at].next, --place)
            part_[place] = {place - 1, tree[at].link, 0};
        place_.resize(std::max(place_.size(), tree.size()));
        place_[steps[0]] = split;
        for (const int at : steps.subspan(1)) {
            const auto [next, link, traffic] = tree[at];
            if (next < steps[0]) // it joins the path beyond the split
                break;
            place_[at] = static_cast<int>(part_.size());
            part_.push_back({place_[next], link, traffic});
        }
        tree_.assign(part_);
        return split;
    }

    using Both = Kind<ManyLanes<1, 2>>; // a lane for each placement
    using Pair = typename Both::Real;
    struct Scored {
        Ahead<Both> ahead;
        Pair blocking = 0;
        Pair running_loss = 0;
    };

    const Model& model_;
    std::span<const Link> links_;
    const Candidates& candidates_;
    const Converters& converters_;
    std::vector<typename Both::Whole> masks_;
    Gains& gains_;
    Simd simd_ = simd();
    Tree part_;
    std::vector<int> place_;
    Preorder tree_;
    // By step. `settled_` is the part of before() that is lost on segments that have ended.
    std::vector<double> before_, settled_;
    std::vector<int> top_before_;
    std::vector<Scored> scored_;
    // By row of the stack.
    std::vector<double> offered_, busy_;
    std::vector<std::int64_t> length_, missing_;
};

// Shares the trees among threads, and sums what add(pricer, tree's number) prices.
template <class Add>
std::optional<Gains> sum_over_trees(const Objective& objective, std::span<const int> first,
                                    std::span<const int> second, Control& control, Add add) {
    const Routes& routes = objective.model().routes();
    const Candidates& candidates = objective.candidates();
    const std::array placements{candidates.converters(first), candidates.converters(second)};
    const TreeChunks chunks(routes);
    Gains total(candidates.size());
    std::vector<Gains> parts(chunks.size(), total);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        const auto price = [&](auto pricer) {
            for (const Tree& tree : chunks[chunk]) {
                if (tree.size() >= steps_worth_a_check && control.stopped())
                    return;
                add(pricer, &tree - routes.trees().data());
            }
        };
        if (objective.model().wavelengths_differ())
            price(GainPricer<true>(objective, placements, parts[chunk]));
        else
            price(GainPricer<false>(objective, placements, parts[chunk]));
    });
    if (control.stopped())
        return std::nullopt;
    for (const Gains& part : parts)
        for (std::size_t candidate = 0; candidate < total.size(); ++candidate)
            total[candidate] += part[candidate] / routes.total_traffic();
    return total;
}

} // namespace

std::optional<Gains> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control) {
    const auto& trees = objective.model().routes().trees();
    return sum_over_trees(objective, placement, placement, control,
                          [&](auto& pricer, std::size_t tree) { pricer.add_whole(trees[tree]); });
}

GainUpdater::GainUpdater(const Objective& objective)
    : objective_(objective), indexes_(objective.model().routes().trees().size()) {}

void GainUpdater::update(std::span<const int> placement, Gains& gains, Control& control) {
    const auto& trees = objective_.model().routes().trees();
    const int node = objective_.candidates().node(placement.back());
    const auto changes = sum_over_trees(objective_, placement.first(placement.size() - 1),
                                        placement, control, [&](auto& pricer, std::size_t tree) {
                                            pricer.add_change(trees[tree], indexes_[tree], node);
                                        });
    for (std::size_t candidate = 0; changes && candidate < gains.size(); ++candidate)
        gains[candidate] += (*changes)[candidate];
}

} // namespace waveplace
