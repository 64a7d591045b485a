#pragma once

#include "network/transport.h"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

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
        // The search ends at the first way to this node that is none of the routes held already.
        int target = -1;
        std::span<const std::vector<int>> held = {};
        std::span<const float> ahead = {}; // by node: no way on to the target costs less
    };
    // NOLINTEND(readability-redundant-member-init)

    explicit SegmentSearch(const Transport& transport)
        : transport_(transport), ways_(transport.nodes()) {}

    void run(const Query& query);
    // The ways that the last run found to a node, the cheapest first.
    [[nodiscard]] const std::vector<int>& ways_to(int node) const { return ways_[node]; }
    [[nodiscard]] double cost(int way) const { return labels_[way].cost; }
    void trace(int way, std::vector<int>& route) const;

    // The cheapest loop-free route within reach, or an empty one if there is none. The question is
    // NP-hard, so it may give up.
    std::vector<int> find_exactly(const Query& query);
    std::vector<int> find_any(int source, int target, const NodeMask& converts) {
        return find_exactly({.source = source, .converts = &converts, .target = target});
    }
    // The nodes that light could get to if routes might loop. To all others there is no route.
    NodeMask lit_from(int source, const NodeMask& converts);
    [[nodiscard]] bool ever_gave_up() const { return ever_gave_up_; }

private:
    struct Label {
        int node;
        int link = -1;
        int before = -1;
        int hops = 0;
        int follows = -1;         // a held route that begins with this way
        std::int64_t length = 0;  // of the open segment
        double price = 0;         // of the open segment's links
        double closed = 0;        // the cost of the segments before it
        double cost = 0;          // of the whole way, if it ends here
        std::uint64_t passed = 0; // a bit for each node that it passes, shared by several nodes
    };

    [[nodiscard]] std::uint64_t bit(int node) const {
        return watched_.empty() ? 1ULL << (node % 64) : watched_[node];
    }
    [[nodiscard]] bool may_enter(int way, int node) const;
    [[nodiscard]] bool is_beaten(const Label& label) const;
    [[nodiscard]] static int followed(const Query& query, const Label& from, int link);
    void extend(const Query& query, int way, int link);

    const Transport& transport_;
    std::vector<Label> labels_;
    std::vector<std::vector<int>> ways_; // by node
    std::vector<std::pair<double, int>> heap_;
    // In find_exactly, by node: its own bit if it must not be passed twice, and otherwise 0.
    std::vector<std::uint64_t> watched_;
    bool ever_gave_up_ = false;
};

} // namespace waveplace
