#pragma once

#include "planning/conversion_demand.h"
#include "planning/cost_model.h"
#include "planning/trials.h"

#include <vector>

namespace waveplace {

// The work that a search on traces may still do, in stops visited.
struct WorkBudget {
    double left;
    const Trials& trials;

    void spend(double stops) {
        trials.control().throw_if_stopped();
        left -= stops;
    }
    [[nodiscard]] bool is_spent() const { return left <= 0; }
};

// Changes of the sites, judged by the traced calls that they would lose with ample units.
class SiteMoves {
public:
    struct Move {
        Sites sites;
        double lost;
    };

    // All must outlive this.
    SiteMoves(const ConversionDemand& demand, const CostModel& cost_model, WorkBudget& budget)
        : demand_(demand), cost_model_(cost_model), budget_(budget) {}

    double lost(const Sites& sites, std::vector<double>* saved_by = nullptr);

    // Adds the site that saves most for its price, until at most `allowed` are lost or none helps.
    Sites grown(Sites sites, double allowed, int banned = -1);
    // Adds or removes sites in that way, until there are `count` new ones.
    Sites resized(Sites sites, int count);
    // Swaps sites for others that cost no more, for as long as that loses fewer calls.
    Sites improved(Sites sites);

    // Each list has the best move first.
    std::vector<Move> removals(const Sites& sites);
    // The few that save most, and the few that save most for their price.
    std::vector<Move> additions(const Sites& sites, int banned = -1);
    std::vector<Move> swaps(const Sites& sites);

private:
    // The candidate site with the most saved for its price, up to a price; -1 if there is none.
    [[nodiscard]] int best_buy(const Sites& sites, const std::vector<double>& saved_by, int banned,
                               double dearest = infinity) const;

    const ConversionDemand& demand_;
    const CostModel& cost_model_;
    WorkBudget& budget_;
};

} // namespace waveplace
