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
        return {model.extended(segment, link), std::max(least_free, free * (1 - model.load(link)))};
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
struct Spot {
    int near = 0;
    int candidate = -1;
    bool converts = true;
    Stretch near_way, far_way;
    double to_near = 0, to_far = 0; // the blocking of each way, as one segment
    double clear = 1;               // that a call gets from here to the destination
    double offered = 0;             // the traffic that starts a segment here

    // Its feeders are the steps whose segments pass through it, or end at it if it converts.
    int feeders = 0;
    int first_feeder = 0; // they fill consecutive rows
    int row = 0;
    double fed = 0;                     // their traffic
    double lost_near = 0, lost_far = 0; // what it loses on their near and far ways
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

class Pricer {
public:
    Pricer(const Objective& objective, std::span<const int> placement, bool swaps)
        : model_(objective.model()), candidates_(objective.candidates()),
          converters_(candidates_.converters(placement)), slot_of_(candidates_.size(), -1),
          swaps_(swaps) {
        for (int slot = 0; swaps && slot < std::ssize(placement); ++slot)
            slot_of_[placement[slot]] = slot;
    }

    // Adds a tree's part of each price, in units of traffic.
    void add(const Tree& tree, Moves& moves) {
        look_ahead(tree);
        gather_feeders(tree);
        lay_out(tree);
        for (int at = 1; at < std::ssize(tree); ++at) {
            const Spot& spot = spots_[at];
            if (spot.candidate < 0 || spot.feeders == 0)
                continue;
            if (!spot.converts)
                price_cut(spot, moves);
            else if (swaps_)
                price_removal(tree, at, moves);
        }
    }

private:
    void look_ahead(const Tree& tree) {
        spots_.resize(tree.size());
        spots_[0] = {};
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const Step& step = tree[at];
            const Spot& next = spots_[step.next];
            const int node = model_.routes().links()[step.link].source;
            Spot& spot = spots_[at];
            spot.near = next.converts ? step.next : next.near;
            spot.candidate = candidates_.candidate_at(node);
            spot.converts = converters_[node] != 0;
            spot.near_way = (next.converts ? Stretch{} : next.near_way).after(model_, step.link);
            spot.to_near = model_.segment_blocking(spot.near_way.segment);
            if (swaps_) {
                spot.far_way =
                    (next.converts ? next.near_way : next.far_way).after(model_, step.link);
                spot.to_far = model_.segment_blocking(spot.far_way.segment);
            }
            spot.clear = (1 - spot.to_near) * spots_[spot.near].clear;
            spot.feeders = 0;
            spot.fed = spot.lost_near = spot.lost_far = 0;
        }
    }

    void gather_feeders(const Tree& tree) {
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            Spot& spot = spots_[at];
            Spot& next = spots_[tree[at].next];
            spot.offered = tree[at].traffic + (spot.converts ? spot.fed - spot.lost_near : 0);
            spot.row = next.feeders++; // for now, counted from the next step's first feeder
            next.fed += spot.offered;
            next.lost_near += spot.offered * spot.to_near;
            next.lost_far += spot.offered * spot.to_far;
            if (!spot.converts) {
                next.feeders += spot.feeders;
                next.fed += spot.fed;
                next.lost_near += spot.lost_near;
                next.lost_far += spot.lost_far;
            }
        }
    }

    void lay_out(const Tree& tree) {
        offered_.resize(tree.size());
        near_ways_.resize(tree.size());
        far_ways_.resize(tree.size());
        int rows_taken = spots_[0].feeders;
        for (std::size_t at = 1; at < tree.size(); ++at) {
            Spot& spot = spots_[at];
            spot.row += spots_[tree[at].next].first_feeder;
            spot.first_feeder = spot.converts ? rows_taken : spot.row + 1;
            rows_taken += spot.converts ? spot.feeders : 0;
            offered_[spot.row] = spot.offered;
            near_ways_.set(spot.row, spot.near_way);
            if (swaps_)
                far_ways_.set(spot.row, spot.far_way);
        }
    }

    // What the feeders of a spot lose before a cut, given their ways and the part after the cut.
    [[nodiscard]] double lost_before(const Spot& spot, const Stretches& ways, Stretch after) const {
        const bool light = after.segment.busy < 0.5;
        const double* chance = (light ? ways.busy : ways.free).data();
        const double offset = light ? after.segment.busy : after.free;
        const double scale = (light ? 1 : -1) / after.free;
        const int end = spot.first_feeder + spot.feeders;
        const int exponent = model_.wavelengths();
        int row = spot.first_feeder;
        double lost = 0;
        if (model_.limits_reach())
            for (; row < end; ++row)
                lost += offered_[row] *
                        model_.segment_blocking({(chance[row] - offset) * scale,
                                                 ways.length[row] - after.segment.length});
        else if (spot.feeders >= 8)
            lost += sum_powers<8>(offered_.data(), chance, row, end, offset, scale, exponent);
        return lost + sum_powers<1>(offered_.data(), chance, row, end, offset, scale, exponent);
    }

    // What the feeders lose in all, when `before` is lost before a cut and `after` blocks past it.
    static double lost_if_cut(const Spot& spot, double before, double after) {
        return before + ((spot.fed - before) * after);
    }

    void price_cut(const Spot& cut, Moves& moves) const {
        const Spot& near = spots_[cut.near];
        const double before = lost_before(cut, near_ways_, cut.near_way);
        const double gain = near.clear * (cut.lost_near - lost_if_cut(cut, before, cut.to_near));
        moves.gain[cut.candidate] += gain;
        if (swaps_ && near.candidate >= 0) {
            const double alone =
                spots_[near.near].clear * (cut.lost_far - lost_if_cut(cut, before, cut.to_far));
            moves.overlap[(slot_of_[near.candidate] * moves.gain.size()) + cut.candidate] +=
                alone - gain;
        }
    }

    // Prices taking a converter away, and moving it to each step on the way to the next.
    void price_removal(const Tree& tree, int at, Moves& moves) const {
        const Spot& gone = spots_[at];
        const std::size_t slot = slot_of_[gone.candidate];
        const double clear = spots_[gone.near].clear;
        moves.loss[slot] +=
            clear * (gone.lost_far - lost_if_cut(gone, gone.lost_near, gone.to_near));
        Segment between;
        for (; tree[at].next != gone.near; at = tree[at].next) {
            between = model_.extended(between, tree[at].link);
            const Spot& cut = spots_[tree[at].next];
            if (cut.candidate < 0)
                continue;
            const double before = lost_before(gone, far_ways_, cut.near_way);
            const double alone = gone.lost_far - lost_if_cut(gone, before, cut.to_near);
            const double gain =
                (gone.fed - gone.lost_near) *
                (gone.to_near - either(cut.to_near, model_.segment_blocking(between)));
            moves.overlap[(slot * moves.gain.size()) + cut.candidate] += clear * (alone - gain);
        }
    }

    const Model& model_;
    const Candidates& candidates_;
    Converters converters_;
    std::vector<int> slot_of_;
    bool swaps_;
    std::vector<Spot> spots_;
    std::vector<double> offered_;
    Stretches near_ways_, far_ways_;
};

std::optional<Moves> price(const Objective& objective, std::span<const int> placement, bool swaps,
                           Control& control) {
    const Routes& routes = objective.model().routes();
    const std::size_t candidates = objective.candidates().size();
    const std::size_t slots = swaps ? placement.size() : 0;
    // Each chunk keeps its own sums, so many converters mean fewer chunks.
    constexpr std::size_t most_sums = std::size_t{1} << 25;
    const TreeChunks chunks(routes,
                            std::min<std::size_t>(16, most_sums / (1 + (slots * candidates))));
    Moves total{std::vector<double>(candidates), std::vector<double>(slots),
                std::vector<double>(slots * candidates)};
    std::vector<Moves> parts(chunks.size(), total);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        constexpr std::size_t steps_worth_a_check = 1000;
        Pricer pricer(objective, placement, swaps);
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

} // namespace

double pricing_cost(const Objective& objective) {
    const Routes& routes = objective.model().routes();
    return 2000 + (60 * static_cast<double>(routes.steps())) + (1.5 * routes.hops());
}

std::optional<Moves> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control) {
    return price(objective, placement, false, control);
}

std::optional<Moves> price_swaps(const Objective& objective, std::span<const int> placement,
                                 Control& control) {
    return price(objective, placement, true, control);
}

} // namespace waveplace
