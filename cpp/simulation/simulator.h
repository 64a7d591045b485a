#pragma once

#include "simulation/call_statistics.h"
#include "simulation/config.h"
#include "simulation/pair_counts.h"
#include "simulation/replication.h"
#include "support/control.h"

#include <cstdint>
#include <map>
#include <vector>

namespace waveplace {

// Adds up independent replications, in which every case meets the same calls. One thread at a
// time may use it.
class Simulator {
public:
    struct Row {
        std::int64_t calls;
        std::vector<std::int64_t> blocked; // by case
        Counts offered_by_rate;            // these two are for elastic calls
        std::vector<Counts> lost_by_rate;  // by case
        Counts offered_by_hops;            // of the first route
        std::vector<Counts> lost_by_hops;  // by case
        std::vector<double> utilisation;   // by case: the mean share of the slots in use
    };

    Simulator(SimulationConfig config, const std::vector<Case>& cases, std::uint64_t seed,
              bool by_pair);

    static bool starts_full(std::int64_t replication) { return replication % 2 == 1; }

    // Shares `calls` among so many further replications. If the control stops it, the calls that
    // were counted by then are kept.
    void run(std::int64_t calls, std::int64_t replications, Control& control);

    [[nodiscard]] int most_hops() const { return config_.table->most_hops(); }
    [[nodiscard]] std::size_t cases() const { return cases_.size(); }
    [[nodiscard]] const std::map<std::int64_t, Row>& rows() const { return rows_; }
    [[nodiscard]] PairCounts::Table pairs(std::size_t index) const;
    [[nodiscard]] const CallStatistics& statistics(std::size_t index) const {
        return statistics_.at(index);
    }

private:
    void record(std::int64_t number, const ReplicationResult& found);

    SimulationConfig config_;
    std::vector<Equipment> cases_;
    double slots_ = 0; // of all fibres
    std::uint64_t seed_;
    bool by_pair_;
    std::int64_t next_number_ = 0;
    PairCounts pairs_;
    std::vector<CallStatistics> statistics_;
    std::map<std::int64_t, Row> rows_; // by replication
};

} // namespace waveplace
