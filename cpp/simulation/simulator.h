#pragma once

#include "model/model.h"
#include "routing/routes.h"
#include "simulation/arrivals.h"
#include "simulation/fibres.h"
#include "simulation/pair_counts.h"
#include "support/control.h"

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

namespace waveplace {

struct SimulationSettings {
    int wavelengths;
    double erlangs; // offered by all pairs together
    Assignment assignment;
    std::int64_t warm_up; // the calls that each replication discards
    std::uint64_t seed;
};

// Poisson calls with exponential holding times, in independent replications that each start from
// an empty network. Every placement meets the same calls. One thread at a time may use it.
class Simulator {
public:
    static constexpr std::int64_t longest_replication = 1 << 22;

    // A replication's calls, and then how many each placement blocked.
    using Row = std::vector<std::int64_t>;

    Simulator(std::shared_ptr<const Routes> routes, const std::vector<std::vector<int>>& placements,
              SimulationSettings settings);

    // Shares `calls` among further replications. Those that the control cuts short leave no trace.
    void run(std::int64_t calls, std::int64_t replications, Control& control);

    [[nodiscard]] std::size_t placements() const { return placements_.size(); }
    [[nodiscard]] const std::map<std::uint64_t, Row>& rows() const { return rows_; }
    [[nodiscard]] const PairCounts& pairs(std::size_t placement) const { return pairs_[placement]; }
    // The route's place in a row-major N x N array.
    [[nodiscard]] std::int64_t cell(int route) const;

private:
    // Returns nothing if the control stopped it.
    std::vector<Outcome> replicate(const Converters& converters, std::uint64_t replication,
                                   std::int64_t calls, Control& control) const;

    std::shared_ptr<const Routes> routes_;
    SimulationSettings settings_;
    Arrivals arrivals_;
    std::vector<Converters> placements_;
    std::vector<PairCounts> pairs_;
    std::map<std::uint64_t, Row> rows_; // by replication
    std::uint64_t started_ = 0;
};

} // namespace waveplace
