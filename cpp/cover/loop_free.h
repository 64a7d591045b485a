#pragma once

#include "network/transport.h"
#include "paths/segment_search.h"

#include <cstdint>
#include <utility>
#include <vector>

namespace waveplace {

// Whether pairs have a loop-free route within reach, with given sites. One quick search from a
// source finds most of its routes, and only the pairs that it misses need an exact one.
class LoopFreeRoutes {
public:
    // The transport must outlive it.
    explicit LoopFreeRoutes(const Transport& transport);

    void set_sites(const NodeMask& converts);
    // The nodes to which the quick search finds a route.
    const NodeMask& quickly_lit(int from);
    // False also if the exact search gave up.
    bool serves(int from, int to);
    [[nodiscard]] bool ever_gave_up() const { return search_.ever_gave_up(); }

private:
    struct Way {
        int node;
        int before;
    };

    void light_onwards(NodeMask& lit);
    void light_segments(int start, NodeMask& lit);

    const Transport& transport_;
    SegmentSearch search_;
    bool is_two_way_; // so that each route serves in both directions
    NodeMask converts_;
    std::vector<NodeMask> lit_; // by source; empty until it is asked for
    std::vector<Way> ways_;
    std::vector<int> starts_; // the ways that end at a site
    std::vector<std::pair<std::int64_t, int>> heap_;
    // By node: the least length since a site, and the last start whose way passes it.
    std::vector<std::int64_t> least_;
    std::vector<int> passed_by_;
};

} // namespace waveplace
