#pragma once

#include "model/objective.h"
#include "search/pairs.h"
#include "search/tally.h"
#include "support/control.h"

#include <mutex>
#include <span>
#include <vector>

namespace waveplace {

// Enumeration over routes of any length. A placement is a prefix of k − 2 picks and two later
// ones. One pass over the routes prices every later pair, for a whole batch of prefixes.
class RouteWalk {
public:
    // Needs k >= 2. Unless the paper's order is asked for, the busiest candidates are picked first:
    // those left for the pairs then lie on few routes.
    RouteWalk(const Objective& objective, int k, bool papers_order);

    // Roughly the nanoseconds that one thread needs for all placements.
    [[nodiscard]] double cost() const;
    // How many threads' prices fit in memory.
    [[nodiscard]] std::size_t most_threads() const;

    // Takes batches until none is left. Each thread may call it, with its own tally.
    void run(Tally& tally, Control& control);

private:
    [[nodiscard]] double bytes_a_lane() const;
    std::vector<Placement> take_prefixes();
    void finish(const Placement& prefix, std::size_t lane, int first_priced,
                const PairPrices& prices, Tally& tally) const;
    [[nodiscard]] Placement candidates_of(Placement picks) const;

    const Objective& objective_;
    std::vector<double> upstream_; // by candidate: the steps whose routes pass through it
    std::vector<int> order_;       // by pick: its candidate
    std::vector<int> nodes_;       // by pick
    std::size_t lanes_;
    std::mutex mutex_;
    Placement next_;
    bool any_left_ = true;
};

} // namespace waveplace
