#include "search/moves.h"

#include "support/probability.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace waveplace {
namespace {

// One wavelength along a stretch of links. Both chances are kept, since either may be too small
// to recover from the other.
struct Stretch {
    Segment segment;
    double free = 1;

    [[nodiscard]] Stretch after(const Model& model, int link) const {
        constexpr double least_free = 1e-300; // it is divided by; any call is long lost by then
        return {model.extended(segment, link), std::max(least_free, free * (1 - model.busy(link)))};
    }
};

// The same for many steps, as columns that vector instructions can read.
struct Stretches {
    std::vector<double> busy, free;
    std::vector<std::int64_t> length;

    void resize(std::size_t size) {
        busy.resize(size);
        free.resize(size);
        length.resize(size);
    }
    void set(int row, Stretch stretch) {
        busy[row] = stretch.segment.busy;
        length[row] = stretch.segment.length;
        free[row] = stretch.free;
    }
};

// A step under the present placement. "Near" is the next converter on its way (or the
// destination), and "far" is the one after. A change matters to a call only between its last
// converter and its far one; the rest of its route is a constant factor.
struct StepState {
    int near = 0;
    int candidate = -1;
    bool converts = true;
    Stretch near_stretch, far_stretch;
    double near_blocking = 0, far_blocking = 0; // of each stretch, as one segment
    double success = 1;                         // that a call gets from here to the destination
    double offered = 0;                         // the traffic that starts a segment here

    // The upstream steps are those whose segments pass through this one, or end at it if it
    // converts.
    int upstream = 0;
    int first_upstream = 0; // they fill consecutive rows
    int row = 0;
    double arriving = 0;                // their traffic
    double lost_near = 0, lost_far = 0; // what it loses on their near and far stretches
};

// Adds weight * ((chance - offset) * scale) ^ exponent for whole blocks of rows, from `row` on.
template <int Block>
double sum_powers(const double* weight, const double* chance, int& row, int end, double offset,
                  double scale, int exponent) {
    std::array<double, Block> sums{};
    for (; row + Block <= end; row += Block) {
        std::array<double, Block> base{}, term{};
        for (int lane = 0; lane < Block; ++lane) {
            base[lane] = (chance[row + lane] - offset) * scale;
            term[lane] = weight[row + lane];
        }
        for (int bits = exponent; bits > 1; bits >>= 1) {
            if ((bits & 1) != 0)
                for (int lane = 0; lane < Block; ++lane)
                    term[lane] *= base[lane];
            for (double& value : base)
                value *= value;
        }
        for (int lane = 0; lane < Block; ++lane)
            sums[lane] += term[lane] * base[lane];
    }
    return std::accumulate(sums.begin() + 1, sums.end(), sums[0]);
}

class MovePricer {
public:
    MovePricer(const Objective& objective, std::span<const int> placement)
        : model_(objective.model()), candidates_(objective.candidates()),
          converters_(candidates_.converters(placement)), slot_of_(candidates_.size(), -1) {
        for (int slot = 0; slot < std::ssize(placement); ++slot)
            slot_of_[placement[slot]] = slot;
    }

    // Adds a tree's part of each price, in units of traffic.
    void add(const Tree& tree, Moves& moves) {
        look_ahead(tree);
        gather_upstream(tree);
        lay_out(tree);
        for (int at = 1; at < std::ssize(tree); ++at) {
            const StepState& here = states_[at];
            if (here.candidate < 0 || here.upstream == 0)
                continue;
            if (!here.converts)
                price_split(here, moves);
            else
                price_removal(tree, at, moves);
        }
    }

private:
    struct Hop {
        int next_row;
        int link;
        Segment to_split;
    };

    void look_ahead(const Tree& tree) {
        states_.resize(tree.size());
        states_[0] = {};
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const Step& step = tree[at];
            const StepState& next = states_[step.next];
            const int node = model_.routes().links()[step.link].source;
            StepState& here = states_[at];
            here.near = next.converts ? step.next : next.near;
            here.candidate = candidates_.candidate_at(node);
            here.converts = converters_[node] != 0;
            here.near_stretch =
                (next.converts ? Stretch{} : next.near_stretch).after(model_, step.link);
            here.near_blocking = model_.segment_blocking(here.near_stretch.segment);
            here.far_stretch =
                (next.converts ? next.near_stretch : next.far_stretch).after(model_, step.link);
            here.far_blocking = model_.segment_blocking(here.far_stretch.segment);
            here.success = (1 - here.near_blocking) * states_[here.near].success;
            here.upstream = 0;
            here.arriving = here.lost_near = here.lost_far = 0;
        }
    }

    void gather_upstream(const Tree& tree) {
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            StepState& here = states_[at];
            StepState& next = states_[tree[at].next];
            here.offered = tree[at].traffic + (here.converts ? here.arriving - here.lost_near : 0);
            here.row = next.upstream++; // for now, counted from the next step's first upstream row
            next.arriving += here.offered;
            next.lost_near += here.offered * here.near_blocking;
            next.lost_far += here.offered * here.far_blocking;
            if (!here.converts) {
                next.upstream += here.upstream;
                next.arriving += here.arriving;
                next.lost_near += here.lost_near;
                next.lost_far += here.lost_far;
            }
        }
    }

    void lay_out(const Tree& tree) {
        offered_.resize(tree.size());
        near_stretchs_.resize(tree.size());
        far_stretchs_.resize(tree.size());
        hops_.resize(model_.wavelengths_differ() ? tree.size() : 0);
        int rows_taken = states_[0].upstream;
        for (std::size_t at = 1; at < tree.size(); ++at) {
            StepState& here = states_[at];
            here.row += states_[tree[at].next].first_upstream;
            here.first_upstream = here.converts ? rows_taken : here.row + 1;
            rows_taken += here.converts ? here.upstream : 0;
            offered_[here.row] = here.offered;
            near_stretchs_.set(here.row, here.near_stretch);
            far_stretchs_.set(here.row, here.far_stretch);
            if (model_.wavelengths_differ())
                hops_[here.row] = {states_[tree[at].next].row, tree[at].link, {}};
        }
    }

    // What the upstream steps lose before a split: Σ offered × blocking(from the step to the
    // split). `between` leads from here to the split. A least F cannot be divided out of a longer
    // stretch, so each segment is built link by link.
    double walk_upstream(const StepState& here, Segment between) {
        hops_[here.row].to_split = between;
        double lost = 0;
        for (int row = here.first_upstream; row < here.first_upstream + here.upstream; ++row) {
            Hop& hop = hops_[row];
            hop.to_split = model_.extended(hops_[hop.next_row].to_split, hop.link);
            lost += offered_[row] * model_.segment_blocking(hop.to_split);
        }
        return lost;
    }

    // The same, by the fastest means. Where all links have one F, each step's stretch runs on past
    // the split, and the part `after` it is divided out:
    //   busy before = (busy − busy after) / free after = (free after − free) / free after.
    // The form that subtracts the smaller numbers is the more precise.
    [[nodiscard]] double lost_before(const StepState& here, const Stretches& stretches,
                                     Segment between, Stretch after) {
        if (model_.wavelengths_differ())
            return walk_upstream(here, between);
        const bool light = after.segment.busy < 0.5;
        const double* chance = (light ? stretches.busy : stretches.free).data();
        const double offset = light ? after.segment.busy : after.free;
        const double scale = (light ? 1 : -1) / after.free;
        const int end = here.first_upstream + here.upstream;
        const int exponent = model_.wavelengths();
        int row = here.first_upstream;
        double lost = 0;
        if (model_.limits_reach())
            for (; row < end; ++row)
                lost += offered_[row] *
                        model_.segment_blocking({(chance[row] - offset) * scale,
                                                 stretches.length[row] - after.segment.length});
        else if (here.upstream >= 8)
            lost += sum_powers<8>(offered_.data(), chance, row, end, offset, scale, exponent);
        return lost + sum_powers<1>(offered_.data(), chance, row, end, offset, scale, exponent);
    }

    // What the upstream steps lose in all, if `before` is lost before a split and the rest then
    // meets blocking `after`.
    static double lost_if_split(const StepState& here, double before, double after) {
        return before + ((here.arriving - before) * after);
    }

    // A new converter saves success(near) × (lost_near − lost_if_cut). Were the near converter
    // gone, the same would hold with far for near, and the difference is the overlap.
    void price_split(const StepState& split, Moves& moves) {
        const StepState& near = states_[split.near];
        const double before = lost_before(split, near_stretchs_, {}, split.near_stretch);
        const double gain =
            near.success * (split.lost_near - lost_if_split(split, before, split.near_blocking));
        moves.gain[split.candidate] += gain;
        if (near.candidate >= 0) {
            const double alone =
                states_[near.near].success *
                (split.lost_far - lost_if_split(split, before, split.far_blocking));
            moves.overlap[(slot_of_[near.candidate] * moves.gain.size()) + split.candidate] +=
                alone - gain;
        }
    }

    // Taking a converter away costs success(near) × (lost_far − lost_if_cut). A converter between
    // it and the next then saves `alone`, where beside it that one would save only `gain`.
    void price_removal(const Tree& tree, int at, Moves& moves) {
        const StepState& gone = states_[at];
        const std::size_t slot = slot_of_[gone.candidate];
        const double success = states_[gone.near].success;
        moves.loss[slot] +=
            success * (gone.lost_far - lost_if_split(gone, gone.lost_near, gone.near_blocking));
        Segment between;
        for (; tree[at].next != gone.near; at = tree[at].next) {
            between = model_.extended(between, tree[at].link);
            const StepState& split = states_[tree[at].next];
            if (split.candidate < 0)
                continue;
            const double before = lost_before(gone, far_stretchs_, between, split.near_stretch);
            const double alone = gone.lost_far - lost_if_split(gone, before, split.near_blocking);
            const double gain = (gone.arriving - gone.lost_near) *
                                (gone.near_blocking -
                                 either(split.near_blocking, model_.segment_blocking(between)));
            moves.overlap[(slot * moves.gain.size()) + split.candidate] += success * (alone - gain);
        }
    }

    const Model& model_;
    const Candidates& candidates_;
    Converters converters_;
    std::vector<int> slot_of_;
    std::vector<StepState> states_;
    std::vector<double> offered_;
    Stretches near_stretchs_, far_stretchs_;
    std::vector<Hop> hops_; // by row, where wavelengths differ
};

} // namespace

double pricing_cost(const Objective& objective) {
    const Routes& routes = objective.model().routes();
    // Measured: a fixed part, a part for each step, and one for each term of lost_before.
    return 2000 + (60 * static_cast<double>(routes.steps())) + (1.5 * routes.hops());
}

std::optional<Moves> price_swaps(const Objective& objective, std::span<const int> placement,
                                 Control& control) {
    const Routes& routes = objective.model().routes();
    const std::size_t candidates = objective.candidates().size();
    const std::size_t slots = placement.size();
    // Each chunk keeps its own sums, so many converters mean fewer chunks: 256 MB in all.
    constexpr std::size_t most_sums = std::size_t{1} << 25;
    const TreeChunks chunks(routes,
                            std::min<std::size_t>(16, most_sums / (1 + (slots * candidates))));
    Moves total{std::vector<double>(candidates), std::vector<double>(slots),
                std::vector<double>(slots * candidates)};
    std::vector<Moves> parts(chunks.size(), total);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        MovePricer pricer(objective, placement);
        for (const Tree& tree : chunks[chunk]) {
            if (tree.size() >= steps_worth_a_check && control.stopped())
                return;
            pricer.add(tree, parts[chunk]);
        }
    });
    if (control.stopped())
        return std::nullopt;
    const double scale = 1 / routes.total_traffic();
    for (const Moves& part : parts)
        for (const auto prices : {&Moves::gain, &Moves::loss, &Moves::overlap})
            for (std::size_t at = 0; at < (total.*prices).size(); ++at)
                (total.*prices)[at] += scale * (part.*prices)[at];
    return total;
}

} // namespace waveplace
