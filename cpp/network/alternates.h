#pragma once

#include "network/network.h"
#include "support/require.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

// The routes that each pair tries, in order, when its first route fails. Immutable.
struct Alternates {
    int nodes = 0;
    std::size_t link_count = 0;           // of the network that they were found in
    std::vector<std::size_t> first_route; // by source * nodes + destination, and one past the end
    std::vector<std::size_t> first_link;  // by route, and one past the end
    std::vector<int> links;               // of one route after another, each from its source

    [[nodiscard]] int count(std::size_t pair) const {
        return static_cast<int>(first_route[pair + 1] - first_route[pair]);
    }
    [[nodiscard]] std::span<const int> route(std::size_t pair, int choice) const {
        const std::size_t at = first_route[pair] + choice;
        return std::span(links).subspan(first_link[at], first_link[at + 1] - first_link[at]);
    }
    // All the routes, from which alternates_as_supplied makes these again.
    [[nodiscard]] Paths paths() const;
};

// Files the routes by pair. The routes of one pair keep their order.
Alternates file_by_pair(const Network& network, std::span<const Paths> parts);

// Checks the routes first.
Alternates alternates_as_supplied(const Network& network, const Paths& paths);

inline void require_of_network(const Network& network, const Routes& routes,
                               const Alternates* alternates) {
    require(routes.nodes() == network.nodes() && routes.links() == network.links() &&
                (alternates == nullptr || (alternates->nodes == network.nodes() &&
                                           alternates->link_count == network.links().size())),
            "the routes must be of this network");
}

// Calls visit(ends, routes) for each pair with traffic, with its routes in the order of trial.
template <class Visit>
void for_each_pair(const Network& network, const Routes& routes, const Alternates* alternates,
                   Visit visit) {
    require_of_network(network, routes, alternates);
    std::vector<std::span<const int>> own;
    for (int destination = 0; destination < network.nodes(); ++destination)
        routes.paths_to(destination).for_each([&](std::span<const int> first) {
            const Link ends = network.ends(first);
            const auto pair =
                (static_cast<std::size_t>(ends.source) * network.nodes()) + destination;
            own.assign(1, first);
            for (int at = 0; alternates != nullptr && at < alternates->count(pair); ++at)
                own.push_back(alternates->route(pair, at));
            visit(ends, own);
        });
}

} // namespace waveplace
