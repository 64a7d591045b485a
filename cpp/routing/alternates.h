#pragma once

#include "routing/routes.h"
#include "support/control.h"

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

class Demand;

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
};

// For each pair with traffic, the `count` shortest loop-free routes other than its first, or as
// many as there are. Ties go to fewer hops, then to fewer links shared with the first route, and
// then to the route whose nodes, read from the source, come earliest in node order. Throws
// std::bad_alloc rather than exceed `most_bytes`.
Alternates find_alternates(const Demand& demand, const Routes& routes,
                           std::span<const std::int64_t> lengths, int count, double most_bytes,
                           Control& control);

Alternates alternates_as_supplied(const Demand& demand, const Paths& paths);

} // namespace waveplace
