#pragma once

#include "network/alternates.h"
#include "network/transport.h"
#include "paths/segment_search.h"
#include "support/control.h"

#include <compare>
#include <span>
#include <vector>

namespace waveplace {

// How badly sites and routes serve the traffic. Less is better, and the first member comes first.
struct RoutingCost {
    double lost = 0; // the traffic out of reach
    double load = 0;

    auto operator<=>(const RoutingCost&) const = default;
};

// A route for each pair, the slots that they offer to each link when calls are regenerated at
// every site, and the moves that lower that load.
//
// With x a link's offered slots for its capacity, the load is
//     (Σ x⁴)^¼ + spare_price × mean x.
// The first term stands for the busiest links, where calls are lost. The second keeps routes from
// wandering, since each further link is one more on which the same slots must be free.
class SlotRouter {
public:
    // Starts from the shortest routes. Throws NoRoute.
    SlotRouter(const Transport& transport, NodeMask converts);
    // Each pair takes the first of its routes that is within reach, or else its first.
    SlotRouter(const Transport& transport, NodeMask converts, const Routes& routes,
               const Alternates* alternates);

    [[nodiscard]] const NodeMask& converts() const { return converts_; }
    [[nodiscard]] RoutingCost cost() const;

    // By link: how fast the load rises with the slots offered to it.
    [[nodiscard]] std::vector<double> prices() const;
    // By node: the cost if it became a site, and the routes stayed.
    [[nodiscard]] std::vector<RoutingCost> costs_with_one_more() const;

    void set_site(int node, bool converts);
    // Seeks a route for each pair that is out of reach, even if the time is up.
    void serve_all(SegmentSearch& search, Control& control);
    // Offers each pair, once, the routes that are now cheapest for it.
    void reroute(SegmentSearch& search, Control& control);
    // Reroutes until the gains stop.
    void settle(SegmentSearch& search, Control& control);

    [[nodiscard]] Paths first_routes() const;
    [[nodiscard]] const std::vector<int>& route(Link ends) const;

private:
    struct Flow {
        int target;
        double traffic;
        std::vector<int> route;
        bool is_served = false;
    };

    SlotRouter(const Transport* transport, NodeMask converts);
    void add_flow(std::span<const int> route);
    [[nodiscard]] double load_of(std::span<const double> loads) const;
    void carry(const Flow& flow, double sign);
    void rescale();
    [[nodiscard]] double price(std::span<const int> route, double traffic) const;
    void choose(Flow& flow, const SegmentSearch& search, std::vector<int>& offer);

    const Transport* transport_;
    NodeMask converts_;
    std::vector<std::vector<Flow>> flows_; // by source, in the order of their targets
    std::vector<double> weights_;          // by link
    std::vector<double> loads_;            // by the link that owns the spectrum
    double scale_ = 1;                     // 1 / the first term of the load
    double spare_price_ = 0;               // for each link
};

} // namespace waveplace
