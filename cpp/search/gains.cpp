#include "search/gains.h"

#include "model/preorder.h"

#include <algorithm>
#include <array>

namespace waveplace {
namespace {

// Take the routes to one destination that pass through u. Let lost(u) be what they lose in all,
// before(u) what they lose up to u, and b(u) the blocking from u on. A converter at u saves
//   gain(u) = lost(u) − before(u) − (transit(u) − before(u)) × b(u).
class GainPricer {
public:
    // With `added` at -1 it prices the gains themselves, and otherwise their changes.
    GainPricer(const Objective& objective, std::span<const int> placement, int added, Gains& gains)
        : model_(objective.model()), links_(model_.routes().links()),
          candidates_(objective.candidates()), converters_(candidates_.converters(placement)),
          added_node_(added < 0 ? -1 : candidates_.node(added)), gains_(gains) {}

    void add(const Tree& tree) {
        if (added_node_ < 0) {
            price(tree, 1);
            return;
        }
        for (int at = 1; at < std::ssize(tree); ++at)
            if (links_[tree[at].link].source == added_node_) {
                const int cut = keep_routes_through(tree, at);
                price(part_, -1);
                converters_[added_node_] = 1;
                restart_at(cut);
                add_gains(1);
                converters_[added_node_] = 0;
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
            length_[top++] = 0;
            constexpr int rows_worth_lanes = 3;
            const double lost = top - bottom < rows_worth_lanes ? cross<OneLane>(link, bottom, top)
                                                                : cross<L>(link, bottom, top);
            before_[next] += settled_[at] + lost;
            settled_[next] += settled_[at];
        }
    }

private:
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
            const SegmentIn<L> longer = model_.extended(segment, link);
            store_lanes(longer.busy, &busy_[row]);
            if (model_.limits_reach())
                store_lanes(longer.length, &length_[row]);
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

    void price(const Tree& tree, double sign) {
        tree_.assign(tree);
        for (auto* column : {&before_, &settled_, &offered_, &busy_})
            column->assign(tree.size() + batch_size, 0);
        length_.assign(tree.size() + batch_size, 0);
        top_before_.resize(tree.size());
        vectorised<batch_size>(simd_, *this);
        add_gains(sign);
    }

    void add_gains(double sign) {
        const std::size_t size = tree_.steps.size();
        scored_.resize(std::max(scored_.size(), size));
        double lost = 0;
        for (std::size_t at = 1; at < size; ++at) {
            const auto [next, link, traffic] = tree_.steps[at];
            Scored& here = scored_[at];
            here.blocking = model_.step_back(link, -converters_[links_[link].source],
                                             scored_[next].ahead, here.ahead);
            here.running_loss = lost += traffic * here.blocking;
        }
        for (std::size_t at = 1; at < size; ++at) {
            const int candidate = candidates_.candidate_at(links_[tree_.steps[at].link].source);
            if (candidate < 0)
                continue;
            const double now = scored_[tree_.end[at] - 1].running_loss - scored_[at].running_loss;
            const double arriving = tree_.transit[at] - before_[at];
            gains_[candidate] += sign * (now - before_[at] - (arriving * scored_[at].blocking));
        }
    }

    // Copies the routes that pass through a step into part_, and returns that step's place there.
    // The steps before it form the one path to the destination, in part_ and in its preorder alike.
    int keep_routes_through(const Tree& tree, int step) {
        int cut = 0;
        for (int at = step; at != 0; at = tree[at].next)
            ++cut;
        kept_.resize(std::max(kept_.size(), tree.size()));
        place_.assign(tree.size(), 0);
        place_[step] = cut;
        int count = 0;
        for (int at = step + 1; at < std::ssize(tree);
             ++at) { // a branch would often be mispredicted
            const int passes = place_[tree[at].next] != 0 ? 1 : 0;
            kept_[count] = at;
            count += passes;
            place_[at] = passes * (cut + count);
        }
        part_.resize(cut + 1 + count);
        for (int at = step, place = cut; at != 0; at = tree[at].next, --place)
            part_[place] = {place - 1, tree[at].link, 0};
        for (int index = 0; index < count; ++index) {
            const auto [next, link, traffic] = tree[kept_[index]];
            part_[cut + 1 + index] = {place_[next], link, traffic};
        }
        return cut;
    }

    // Corrects before() along that path, for a new converter at its start.
    void restart_at(int cut) {
        double lost = before_[cut];
        Segment segment;
        for (int at = cut - 1; at > 0; --at) {
            segment = model_.extended(segment, tree_.steps[at + 1].link);
            before_[at] = lost + ((tree_.transit[cut] - lost) * model_.segment_blocking(segment));
            if (converts(at)) {
                lost = before_[at];
                segment = {};
            }
        }
    }

    struct Scored {
        Ahead<OneLane> ahead;
        double blocking = 0;
        double running_loss = 0;
    };

    const Model& model_;
    std::span<const Link> links_;
    const Candidates& candidates_;
    Converters converters_;
    int added_node_;
    Gains& gains_;
    Simd simd_ = simd();
    Tree part_;
    std::vector<int> kept_, place_;
    Preorder tree_;
    // By step. `settled_` is the part of before() that is lost on segments that have ended.
    std::vector<double> before_, settled_;
    std::vector<int> top_before_;
    std::vector<Scored> scored_;
    // By row of the stack.
    std::vector<double> offered_, busy_;
    std::vector<std::int64_t> length_;
};

} // namespace

std::optional<Gains> price_changes(const Objective& objective, std::span<const int> placement,
                                   int added, Control& control) {
    const Routes& routes = objective.model().routes();
    const TreeChunks chunks(routes);
    Gains total(objective.candidates().size());
    std::vector<Gains> parts(chunks.size(), total);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        GainPricer pricer(objective, placement, added, parts[chunk]);
        for (const Tree& tree : chunks[chunk]) {
            if (tree.size() >= steps_worth_a_check && control.stopped())
                return;
            pricer.add(tree);
        }
    });
    if (control.stopped())
        return std::nullopt;
    for (const Gains& part : parts)
        for (std::size_t candidate = 0; candidate < total.size(); ++candidate)
            total[candidate] += part[candidate] / routes.total_traffic();
    return total;
}

std::optional<Gains> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control) {
    return price_changes(objective, placement, -1, control);
}

} // namespace waveplace
