#include "simulation/pair_counts.h"

#include <utility>

namespace waveplace {

void PairCounts::add(std::span<const Outcome> replication) {
    std::vector<int> touched;
    for (const Outcome outcome : replication) {
        int& entry = entry_of_[outcome.route];
        if (entry < 0) {
            entries_.push_back({.route = static_cast<int>(outcome.route)});
            entry = static_cast<int>(entries_.size()) - 1;
        }
        if (entries_[entry].pending_calls++ == 0)
            touched.push_back(entry);
        entries_[entry].pending_blocked += static_cast<int>(outcome.blocked);
    }
    for (const int entry : touched) {
        Sums& sums = entries_[entry];
        const std::int64_t calls = std::exchange(sums.pending_calls, 0);
        const std::int64_t blocked = std::exchange(sums.pending_blocked, 0);
        sums.calls += calls;
        sums.blocked += blocked;
        sums.calls_squared += calls * calls;
        sums.blocked_squared += blocked * blocked;
        sums.calls_by_blocked += calls * blocked;
    }
}

} // namespace waveplace
