#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// What became of one call.
struct Outcome {
    std::uint32_t route : 31;
    std::uint32_t blocked : 1;
};

// Each route's calls and blocked calls, with the sums that give their variance between
// replications. All are whole numbers, so the order of the replications cannot matter.
class PairCounts {
public:
    struct Sums {
        int route = 0;
        std::int64_t calls = 0;
        std::int64_t blocked = 0;
        std::int64_t calls_squared = 0;
        std::int64_t blocked_squared = 0;
        std::int64_t calls_by_blocked = 0;
        int pending_calls = 0; // of the replication that is being added
        int pending_blocked = 0;
    };

    explicit PairCounts(int routes) : entry_of_(routes, -1) {}

    void add(std::span<const Outcome> replication);

    // Only the routes that were offered a call: in a large network, most never are.
    [[nodiscard]] const std::vector<Sums>& entries() const { return entries_; }

private:
    std::vector<int> entry_of_;
    std::vector<Sums> entries_;
};

} // namespace waveplace
