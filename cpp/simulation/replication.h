#pragma once

#include "simulation/admission.h"
#include "simulation/call_statistics.h"
#include "simulation/config.h"
#include "simulation/trace.h"
#include "support/control.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// One independent run of calls. Its seed and its number decide them.
struct Replication {
    static constexpr std::int64_t longest = 1 << 22;

    std::uint64_t seed;
    std::uint64_t number;
    std::int64_t calls; // that are counted
    bool starts_full;
};

// What to record beside each CallStatistics.
enum class Detail : std::uint8_t { none, pairs, trace };

// What a replication found.
struct ReplicationResult {
    struct OfCase {
        CallStatistics statistics;
        std::vector<int> lost_pairs; // of each lost call
        Trace trace;
    };

    std::int64_t calls = 0; // fewer than asked for if the control stopped it
    std::vector<int> pairs; // of each call
    Counts offered_by_hops; // of the first route
    std::vector<OfCase> cases;
};

// Offers the same calls to each case.
ReplicationResult replicate(const SimulationConfig& config, std::span<const Equipment> cases,
                            Replication replication, Detail detail, Control& control);

// One event, and what its call got.
struct LogEntry {
    int call;
    std::int64_t cell; // as from RouteTable::cell(), or -1 if the call ends
    int rate;
    std::vector<Hold> holds;
};

// Every event up to a number of arrivals, from an empty network: what the reference is held to.
std::vector<LogEntry> log_calls(const SimulationConfig& config, const Equipment& equipment,
                                std::uint64_t seed, int calls);

} // namespace waveplace
