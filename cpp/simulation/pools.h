#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

using Counts = std::vector<std::int64_t>;

// The converter units of each node, as calls take and return them.
class Pools {
public:
    // `units` is by node. `clock` counts the arrivals since the warm-up, and must outlive this.
    Pools(const std::vector<int>& units, const std::int64_t& clock);

    [[nodiscard]] bool has_free(int node) const { return in_use_[node] < units_[node]; }

    // Takes a unit at each node. Returns the list of them, to give to release().
    int take(std::span<const int> nodes);
    void release(int list);

    // By node and number of units in use: how many arrivals found that many. Poisson arrivals see
    // time averages. Each row ends at the node's peak, and is empty for a node that was never used.
    std::vector<Counts> levels();

private:
    struct Unit {
        int node;
        int next; // of the same call, or of the spare records; -1 ends a list
    };

    void change(int node, int by);

    const std::vector<int>& units_;
    const std::int64_t& clock_;
    std::vector<int> in_use_;
    Counts changed_at_;
    std::vector<Counts> levels_;
    std::vector<Unit> records_;
    int spare_ = -1;
};

} // namespace waveplace
