#pragma once

#include "design/reach_graph.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// Between each two nodes, what no chain of the reach graph's arcs costs less than, if it stops only
// at given nodes and pays no toll.
class LeastCosts {
public:
    // The problem must outlive it. It is not fit for use until it is refreshed.
    explicit LeastCosts(const Problem& problem) : problem_(problem) {}

    // A stop leaves it unfit for use.
    void refresh(const ReachGraph& graph, std::span<const int> stops, Control& control);
    // Lets chains stop at one more node.
    void add_stop(int node);

    // Both are by the other node.
    [[nodiscard]] const float* from(int tier, int node) const { return from_[tier][node]; }
    [[nodiscard]] const float* to(int tier, int node) const { return to_[tier][node]; }
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    const Problem& problem_;
    std::vector<PairTable<float>> from_, to_; // by tier
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
