#pragma once

#include "planning/conversion_demand.h"
#include "planning/cost_model.h"
#include "planning/site_moves.h"
#include "simulation/trace.h"

#include <set>
#include <span>
#include <vector>

namespace waveplace {

// Seeks sites and sparing pools without simulating: every candidate is priced by a replay.
class CheapestPools {
public:
    // `like` gives the routes and fibres. `demand` must hold the traces. All must outlive this.
    CheapestPools(const SimulationConfig& config, const CostModel& cost_model,
                  const Candidate& like, std::span<const Trace> traces,
                  const ConversionDemand& demand, WorkBudget& budget)
        : config_(config), cost_model_(cost_model), like_(like), traces_(traces), budget_(budget),
          moves_(demand, cost_model, budget) {}

    // The cheapest candidate found that loses at most `allowed` calls, or else the fewest.
    Candidate search(const std::vector<Sites>& starts, double allowed);
    // The same, from only these sites and any that must be added to them.
    Candidate sized(const Sites& sites, double allowed);
    [[nodiscard]] double lost() const { return lost_; }

private:
    void start(double allowed);
    Sites completed(const Sites& sites, int banned = -1);
    bool consider(const Sites& sites);
    bool try_fewer();
    bool try_neighbours();

    const SimulationConfig& config_;
    const CostModel& cost_model_;
    const Candidate& like_;
    std::span<const Trace> traces_;
    WorkBudget& budget_;
    SiteMoves moves_;

    double allowed_ = 0;
    std::set<Sites> considered_;
    Candidate best_;
    Cost cost_; // infinite while it loses too many
    double lost_ = infinity;
};

} // namespace waveplace
