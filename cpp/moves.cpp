#include "moves.h"

#include "probability.h"

#include <algorithm>

namespace waveplace {
namespace {

// A step under the present placement. "Near" is the next converter on its way (or the
// destination) and "far" is the one after. A change matters only between a call's last converter
// and its far one; the rest of its route is a constant factor.
struct Spot {
    int next;
    int near;
    int column; // its site, or one past the last
    int slot;   // its converter's slot in the placement, or -1
    bool converts;
    double load;
    double busy_near, busy_far; // that one wavelength is taken, were nothing to convert between
    double to_near, to_far;     // the blocking that follows from those
    double clear;               // that a call gets from here to the destination
    double offered;             // the traffic that starts a segment here
};

class Pricer {
public:
    Pricer(const Objective& objective, std::span<const int> placement, bool swaps)
        : model_(objective.model()), sites_(objective.sites()),
          converters_(sites_.converters(placement)), slot_of_(sites_.size() + 1, -1),
          gain_(slot_of_.size()), loss_(swaps ? placement.size() : 0),
          overlap_(loss_.size() * gain_.size()) {
        for (int slot = 0; slot < std::ssize(loss_); ++slot)
            slot_of_[placement[slot]] = slot;
    }

    void add(const Tree& tree) {
        survey(tree);
        // Backwards, so that a converter has received all its traffic before its turn.
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            const Spot& start = spots_[at];
            if (start.offered == 0)
                continue;
            Spot& near = spots_[start.near];
            near.offered += start.offered * (1 - start.to_near);
            if (near.slot < 0)
                price_cuts(start);
            else
                price_cuts_and_moves(start);
        }
    }

    void add_to(Moves& total) const {
        const double scale = 1 / model_.routes().total_traffic();
        const std::size_t sites = sites_.size();
        total.gain.resize(sites);
        total.loss.resize(loss_.size());
        total.overlap.resize(loss_.size() * sites);
        for (std::size_t site = 0; site < sites; ++site)
            total.gain[site] += scale * gain_[site];
        for (std::size_t slot = 0; slot < loss_.size(); ++slot) {
            total.loss[slot] += scale * loss_[slot];
            for (std::size_t site = 0; site < sites; ++site)
                total.overlap[(slot * sites) + site] +=
                    scale * overlap_[(slot * gain_.size()) + site];
        }
    }

private:
    [[nodiscard]] double blocked(double busy) const { return power(busy, model_.wavelengths()); }

    void survey(const Tree& tree) {
        spots_.resize(tree.size());
        spots_[0] = {0, 0, sites_.size(), -1, true, 0, 0, 0, 0, 0, 1, 0};
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const Step& step = tree[at];
            const Spot& next = spots_[step.next];
            const int node = model_.routes().links()[step.link].source;
            Spot& spot = spots_[at];
            spot.next = step.next;
            spot.near = next.converts ? step.next : next.near;
            spot.column = sites_.site_at(node) < 0 ? sites_.size() : sites_.site_at(node);
            spot.slot = slot_of_[spot.column];
            spot.converts = converters_[node] != 0;
            spot.load = model_.load(step.link);
            spot.busy_near = either(spot.load, next.converts ? 0 : next.busy_near);
            spot.busy_far = either(spot.load, next.converts ? next.busy_near : next.busy_far);
            spot.to_near = blocked(spot.busy_near);
            spot.to_far = blocked(spot.busy_far);
            spot.clear = (1 - spot.to_near) * spots_[spot.near].clear;
            spot.offered = step.traffic;
        }
    }

    void price_cuts(const Spot& start) {
        const double weight = start.offered * spots_[start.near].clear;
        double busy = start.load;
        for (int at = start.next; at != start.near;) {
            const Spot& cut = spots_[at];
            gain_[cut.column] += weight * (start.to_near - either(cut.to_near, blocked(busy)));
            busy = either(cut.load, busy);
            at = cut.next;
        }
    }

    void price_cuts_and_moves(const Spot& start) {
        const Spot& near = spots_[start.near];
        const double weight = start.offered * spots_[near.near].clear;
        const double weight_before = weight * (1 - near.to_near);
        const double weight_after = weight * (1 - start.to_near);
        double* overlap = &overlap_[near.slot * gain_.size()];
        loss_[near.slot] += weight * (start.to_far - either(start.to_near, near.to_near));

        double busy = start.load;
        for (int at = start.next; at != start.near;) {
            const Spot& cut = spots_[at];
            const double so_far = blocked(busy);
            const double gain = weight_before * (start.to_near - either(cut.to_near, so_far));
            gain_[cut.column] += gain;
            overlap[cut.column] += (weight * (start.to_far - either(cut.to_far, so_far))) - gain;
            busy = either(cut.load, busy);
            at = cut.next;
        }
        busy = either(near.load, busy);
        double busy_after = near.load;
        for (int at = near.next; at != near.near;) {
            const Spot& cut = spots_[at];
            // The near converter's own turn counts this gain.
            const double gain =
                weight_after * (near.to_near - either(cut.to_near, blocked(busy_after)));
            overlap[cut.column] +=
                (weight * (start.to_far - either(cut.to_near, blocked(busy)))) - gain;
            busy = either(cut.load, busy);
            busy_after = either(cut.load, busy_after);
            at = cut.next;
        }
    }

    const Model& model_;
    const Sites& sites_;
    Converters converters_;
    std::vector<int> slot_of_;
    std::vector<double> gain_, loss_, overlap_;
    std::vector<Spot> spots_;
};

std::optional<Moves> price(const Objective& objective, std::span<const int> placement, bool swaps,
                           Control& control) {
    // Each chunk keeps its own sums, so many converters mean fewer chunks.
    constexpr std::size_t most_sums = std::size_t{1} << 25;
    const std::size_t sums = (1 + (swaps ? placement.size() : 0)) * (1 + objective.sites().size());
    const TreeChunks chunks(objective.model().routes(),
                            std::min<std::size_t>(32, most_sums / sums));
    std::vector<Pricer> pricers(chunks.size(), Pricer(objective, placement, swaps));
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        constexpr std::size_t steps_worth_a_check = 1000;
        for (const Tree& tree : chunks[chunk]) {
            if (tree.size() >= steps_worth_a_check && control.stopped())
                return;
            pricers[chunk].add(tree);
        }
    });
    if (control.stopped())
        return std::nullopt;
    Moves total;
    for (const Pricer& pricer : pricers)
        pricer.add_to(total);
    return total;
}

} // namespace

std::optional<Moves> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control) {
    return price(objective, placement, false, control);
}

std::optional<Moves> price_swaps(const Objective& objective, std::span<const int> placement,
                                 Control& control) {
    return price(objective, placement, true, control);
}

} // namespace waveplace
