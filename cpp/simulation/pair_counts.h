#pragma once

#include "simulation/replication.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace waveplace {

// Each pair's calls and lost calls, with the sums that give their variance between replications.
// All are whole numbers, so the order of the replications cannot matter.
class PairCounts {
public:
    // Only the pairs that were offered a call: in a large network, most never are.
    struct Table {
        Counts cells;
        Counts calls;
        Counts lost;
        std::vector<double> scatter; // the sum over replications of (lost - blocking * calls)^2
    };

    PairCounts(int pairs, std::size_t cases);

    void add(const ReplicationResult& replication);

    [[nodiscard]] Table table(const RouteTable& routes, std::size_t index) const;

private:
    struct Losses {
        int pair = 0;
        int pending = 0; // of the replication that is being added
        std::int64_t lost = 0;
        std::int64_t lost_squared = 0;
        std::int64_t lost_by_calls = 0;
    };
    struct Offered {
        std::int64_t calls = 0;
        std::int64_t calls_squared = 0;
    };
    struct CaseSums {
        std::vector<int> entry_of; // by pair, counted from 1
        std::vector<Losses> losses;
    };

    void add_losses(const std::vector<int>& lost_pairs, CaseSums& sums) const;

    std::vector<Offered> offered_;
    std::vector<int> pending_; // by pair: the calls of the replication that is being added
    std::vector<CaseSums> cases_;
};

} // namespace waveplace
