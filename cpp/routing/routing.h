#pragma once

#include "routing/routes.h"
#include "support/control.h"

#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace waveplace {

// A network and what it must carry.
class Demand {
public:
    // `traffic` is row-major, by source and then destination, and must outlive the Demand.
    Demand(int nodes, std::vector<Link> links, std::span<const double> traffic);

    [[nodiscard]] int nodes() const { return static_cast<int>(entering_.size()); }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] const std::vector<int>& entering(int node) const { return entering_[node]; }
    [[nodiscard]] const std::vector<int>& leaving(int node) const { return leaving_[node]; }
    // The link from one node to another. It must exist.
    [[nodiscard]] int link(int from, int to) const;
    [[nodiscard]] Link ends(std::span<const int> route) const {
        return {.source = links_[route.front()].source, .target = links_[route.back()].target};
    }
    [[nodiscard]] double traffic(int source, int destination) const {
        return traffic_[(source * entering_.size()) + destination];
    }

    // Requires each route to be a path of this network, without loops.
    void check(const Paths& paths) const;

private:
    std::vector<Link> links_;
    std::vector<std::vector<int>> entering_;
    std::vector<std::vector<int>> leaving_;
    std::span<const double> traffic_;
};

// A pair has traffic and no route.
struct NoRoute : std::runtime_error {
    NoRoute(int from, int to) : std::runtime_error("no route"), source(from), destination(to) {}
    int source;
    int destination;
};

// Each node's way to one destination.
struct Directions {
    std::vector<int> order; // the nodes that can reach it, each after its next node
    std::vector<int> link;  // by node: the link to take, or -1
};

// Fewest hops; then the next node that is earliest in node order.
Directions fewest_hops(const Demand& demand, int destination);

// Least length; then as fewest_hops. Whole-number lengths make ties exact, and -1 closes a link.
Directions least_length(const Demand& demand, std::span<const std::int64_t> lengths,
                        int destination);

// Throws NoRoute, or whatever stopped the control.
Routes route_along(const Demand& demand, Control& control,
                   const std::function<Directions(int destination)>& directions_to);

// Each destination's steps follow the order of the paths.
Routes route_as_supplied(const Demand& demand, const Paths& paths);

} // namespace waveplace
