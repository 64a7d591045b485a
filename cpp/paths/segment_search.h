#pragma once

#include "network/transport.h"
#include "support/min_heap.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// A way marks the nodes that it passes in one word. Several nodes share each bit, so a mark only
// says where a loop is worth looking for.
inline std::uint64_t node_bit(int node) {
    return 1ULL << (static_cast<unsigned>(node) % 64);
}

// Finds cheap loop-free routes whose segments are all within reach. A route costs the sum, over
// its segments, of the segment's width times the prices of its links.
//
// A node keeps each way to it that no other beats both in cost and in the length since the last
// converter. That can lose a route whose rival runs into its own path later; find_exactly cannot.
class SegmentSearch {
public:
    // NOLINTBEGIN(readability-redundant-member-init): GCC lets only these members be left out
    struct Query {
        int source;
        const NodeMask* converts;
        std::span<const double> prices = {}; // by link; all 0 if empty; infinity closes one
        int target = -1;                     // the search ends at the first way to this node
        std::span<const float> ahead = {};   // by node: no way on to the target costs less
        bool is_backward = false; // it runs against the links, so its routes end at `source`
        bool is_rough = false;    // it drops a dearer way that is only a little shorter
    };
    // NOLINTEND(readability-redundant-member-init)

    struct Way {
        int label;
        OpenRoute route;
        double cost; // if it ends here
    };

    explicit SegmentSearch(const Transport& transport)
        : transport_(transport), ways_(transport.nodes()) {}

    void run(const Query& query);
    // The ways that the last run found to a node, the cheapest first.
    [[nodiscard]] const std::vector<Way>& ways_to(int node) const { return ways_[node]; }
    // Makes `route` the way's links, in the order in which calls take them.
    void trace(const Way& way, std::vector<int>& route) const;

    // The cheapest loop-free route within reach, or an empty one if there is none. The question is
    // NP-hard, so it may give up.
    std::vector<int> find_exactly(const Query& query);
    std::vector<int> find_any(int source, int target, const NodeMask& converts) {
        return find_exactly({.source = source, .converts = &converts, .target = target});
    }
    // Runs as if routes might loop. To a node that it finds no way to, there is no route.
    void run_with_loops(const Query& query);
    [[nodiscard]] bool ever_gave_up() const { return ever_gave_up_; }

private:
    struct Label {
        int node;
        int link;
        int before;
        OpenRoute route;
        std::uint64_t passed; // a bit for each node that it passes, shared by several nodes
    };

    [[nodiscard]] std::uint64_t bit(int node) const {
        return watched_.empty() ? node_bit(node) : watched_[node];
    }
    [[nodiscard]] bool may_enter(int label, int node) const;
    [[nodiscard]] bool is_beaten(const Label& label, bool is_rough) const;
    void extend(const Query& query, int label, int link);

    const Transport& transport_;
    bool is_backward_ = false;
    std::vector<Label> labels_;
    std::vector<std::vector<Way>> ways_; // by node
    MinHeap heap_;
    // In find_exactly, by node: its own bit if it must not be passed twice, and otherwise 0.
    std::vector<std::uint64_t> watched_;
    bool ever_gave_up_ = false;
};

} // namespace waveplace
