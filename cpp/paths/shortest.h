#pragma once

#include "network/network.h"
#include "support/control.h"

#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace waveplace {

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
Directions fewest_hops(const Network& network, int destination);

// Least length; then as fewest_hops. Whole-number lengths make ties exact, and -1 closes a link.
Directions least_length(const Network& network, std::span<const std::int64_t> lengths,
                        int destination);

// By source: the length of that route, or `without_route`.
std::vector<std::int64_t> distances_to(const Network& network,
                                       std::span<const std::int64_t> lengths, int destination,
                                       std::int64_t without_route);

// These throw NoRoute, or whatever stopped the control.
std::vector<Tree> trees_along(const Network& network, Control& control,
                              const std::function<Directions(int destination)>& directions_to);
Routes route_along(const Network& network, Control& control,
                   const std::function<Directions(int destination)>& directions_to);

} // namespace waveplace
