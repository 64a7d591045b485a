#pragma once

#include "network/network.h"

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// The alternates of all the pairs that have one destination. Immutable.
class AlternatesTo {
public:
    AlternatesTo() = default;
    // The routes of one pair keep their order.
    AlternatesTo(const Network& network, const Paths& paths);

    [[nodiscard]] int count(int source) const {
        return static_cast<int>(first_route_[source + 1] - first_route_[source]);
    }
    [[nodiscard]] Path route(int source, int choice) const {
        const Place place = places_[first_route_[source] + choice];
        return {&links_[place.first_link], place.hops};
    }
    [[nodiscard]] std::size_t bytes() const;

private:
    struct Place {
        std::uint32_t first_link;
        std::uint32_t hops;
    };

    std::vector<std::uint32_t> first_route_; // by source, and one past the end
    std::vector<Place> places_;              // by route
    std::vector<int> links_;                 // a route that is the tail of another lies within it
};

// The routes that each pair tries, in order, when its first route fails. Immutable.
class Alternates {
public:
    Alternates(const Network& network, std::vector<AlternatesTo> by_destination);

    [[nodiscard]] bool is_of(const Routes& routes) const {
        return routes.nodes() == nodes() && routes.links() == links_;
    }
    [[nodiscard]] int nodes() const { return static_cast<int>(by_destination_.size()); }
    [[nodiscard]] const AlternatesTo& to(int destination) const {
        return by_destination_[destination];
    }
    [[nodiscard]] int count(Link ends) const { return to(ends.target).count(ends.source); }
    [[nodiscard]] Path route(Link ends, int choice) const {
        return to(ends.target).route(ends.source, choice);
    }
    [[nodiscard]] std::size_t bytes() const;
    // All the routes, from which alternates_as_supplied makes these again.
    [[nodiscard]] Paths paths() const;

private:
    std::vector<Link> links_; // of the network that they were found in
    std::vector<AlternatesTo> by_destination_;
};

// Checks the routes first.
Alternates alternates_as_supplied(const Network& network, const Paths& paths);

// Requires the routes, and the alternates unless they are null, to be of this network.
void check_routes(const Network& network, const Routes& routes, const Alternates* alternates);

// Calls visit(ends, routes) for each pair with traffic, with its routes in the order of trial.
template <class Visit>
void for_each_pair(const Network& network, const Routes& routes, const Alternates* alternates,
                   Visit visit) {
    check_routes(network, routes, alternates);
    std::vector<Path> own;
    for (int destination = 0; destination < network.nodes(); ++destination)
        routes.paths_to(destination).for_each([&](Path first) {
            const Link ends = network.ends(first);
            own.assign(1, first);
            for (int at = 0; alternates != nullptr && at < alternates->count(ends); ++at)
                own.push_back(alternates->route(ends, at));
            visit(ends, own);
        });
}

} // namespace waveplace
