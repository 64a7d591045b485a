#pragma once

#include "planning/router.h"
#include "routing/slot_router.h"

#include <memory>
#include <optional>
#include <vector>

namespace waveplace {

// Seeks the sites with the least RoutingCost: greedily, and then by swaps. Each trial of a site
// reroutes the traffic, so only the sites that promise most on the present routes get one. Budgets
// count work, so an answer depends neither on the clock nor on earlier questions, unless time runs
// out.
class SlotSites {
public:
    // Only `movable` nodes may gain or lose a site. It chooses routes too, if they follow sites.
    SlotSites(std::shared_ptr<const Router> router, const Sites& start, const Sites& movable);

    // Up to `wanted` placements with `count` more sites than the start has, the best first.
    std::vector<Candidate> place(int count, int wanted, Control& control);

private:
    [[nodiscard]] SlotRouter settled(const NodeMask& sites, Control& control);
    void reroute(SlotRouter& router, Control& control);
    [[nodiscard]] std::vector<int> promising(const SlotRouter& router, std::size_t most) const;
    void search(int count, Control& control);
    void grow(std::size_t missing, Control& control);
    void swap_sites(SlotRouter best, Control& control);
    void remember(const SlotRouter& router);

    std::shared_ptr<const Router> router_;
    std::unique_ptr<const Transport> transport_;
    NodeMask start_;
    NodeMask movable_;
    SegmentSearch search_;
    double passes_;                   // that a call may spend on trials
    std::vector<double> leaving_;     // by node: its traffic on the problem's own routes
    std::vector<int> order_;          // of the sites added so far
    std::optional<SlotRouter> grown_; // with all of those
    std::vector<SlotRouter> leaders_; // of the call in hand, the best first
    std::size_t wanted_ = 1;
};

} // namespace waveplace
