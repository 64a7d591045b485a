#pragma once

#include "network/transport.h"
#include "paths/segment_search.h"
#include "support/min_heap.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Finds one more cheap route for a pair, with costs as in a SegmentSearch. It is an A* search that
// seldom takes a second way through a node. So the route is loop-free and within reach, but it may
// not be the cheapest, and may be missed.
class OtherRouteSearch {
public:
    OtherRouteSearch(const Transport& transport, const NodeMask& converts);

    // Prepares for routes to this node. Later prices should be these, but for a few higher ones.
    void aim_at(int destination, std::span<const double> prices);
    // Adds a route to those that a pair holds, of which there must be one. False if it finds none.
    bool add_to(std::vector<std::vector<int>>& held, std::span<const double> prices);

private:
    struct Label {
        int node;
        int link;
        int before;
        int hops;
        int follows; // a held route that begins with this way, or -1
        OpenRoute route;
        std::uint64_t passed; // a bit for each node that it passes, shared by several nodes
    };

    [[nodiscard]] double estimate(int node, const OpenRoute& route) const;
    [[nodiscard]] bool has_loop(const Label& label) const;
    [[nodiscard]] bool is_late(int node, const OpenRoute& route) const;
    void extend(int label, std::span<const std::vector<int>> held, std::span<const double> prices);

    const Transport& transport_;
    const NodeMask& converts_;
    SegmentSearch guide_; // from the destination
    std::vector<Label> labels_;
    MinHeap heap_;
    std::vector<std::int64_t> too_long_; // by node: a way must be shorter than this to go on
};

} // namespace waveplace
