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
    // Starts from the shortest routes, even if the time is up. Throws NoRoute.
    SlotRouter(const Transport& transport, NodeMask converts, Control& control);
    // Each pair takes the first of its routes that is within reach, or else its first.
    SlotRouter(const Transport& transport, NodeMask converts, const Routes& routes,
               const Alternates* alternates);

    [[nodiscard]] const NodeMask& converts() const { return converts_; }
    [[nodiscard]] RoutingCost cost() const { return {lost_, load_of(loads_)}; }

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

    [[nodiscard]] Routes first_routes() const;
    // The same, by destination and with the traffic of the transport's network.
    [[nodiscard]] const std::vector<Tree>& trees() const { return trees_; }

private:
    // The route from one step of a tree on.
    struct Tail {
        OpenRoute route;
        bool is_in_reach = true;
    };

    SlotRouter(const Transport* transport, NodeMask converts, std::vector<Tree> trees);
    [[nodiscard]] std::vector<Tail> tails(const Tree& tree, std::span<const double> prices) const;
    void add_up();
    [[nodiscard]] double load_of(std::span<const double> loads) const;
    void carry(Path route, double traffic);
    void rescale();
    [[nodiscard]] double price(Path route, double traffic) const;
    void serve(Tree& tree, int step, Path route);
    void choose(Tree& tree, int step, double cost, const SegmentSearch& search);
    void tidy(Tree& tree) const;

    const Transport* transport_;
    NodeMask converts_;
    std::vector<Tree> trees_;     // by destination
    std::vector<double> weights_; // by link
    std::vector<double> loads_;   // by the link that owns the spectrum
    double lost_ = 0;
    double scale_ = 1;       // 1 / the first term of the load
    double spare_price_ = 0; // for each link
    std::vector<int> route_;
    std::vector<int> offer_;
};

} // namespace waveplace
