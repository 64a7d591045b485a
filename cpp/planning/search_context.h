#pragma once

#include "planning/cost_model.h"
#include "planning/router.h"
#include "planning/trials.h"
#include "planning/tuning.h"
#include "simulation/stranded.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

namespace waveplace {

// Placements that add k sites, from models that the search knows nothing of. Only their sites and
// routes count.
using Starts = std::function<std::vector<Candidate>(int k)>;

// The candidates that a search expects to meet the target, the cheapest first. None is checked.
using Shortlist = std::vector<Candidate>;

// Raises an aim that even the most equipment, which gives `floor`, would miss or barely meet. A
// plan may then use a share of the room below the `ceiling`: the less, the wider its margin.
inline double attainable_aim(double aim, double floor, double ceiling, double margin) {
    const double share = std::min(0.9, tuning::share_of_room * tuning::margin / margin);
    return floor < ceiling ? std::max(aim, floor + (share * (ceiling - floor))) : aim;
}

// What each part of the search is given.
struct SearchContext {
    const CostModel& cost_model;
    const Starts& starts;
    Router& router;
    Trials& trials;
    double target;
    double calls; // of a full test
    double ranking_calls;
    // Hears of each candidate that is the best so far of its kind, in case time runs out.
    std::function<void(const Candidate&, bool meets)> report;

    [[nodiscard]] Cost cost(const Candidate& candidate) const {
        return cost_model.cost(trials.config(), candidate);
    }
    [[nodiscard]] Cost least_cost(const Candidate& candidate) const {
        return cost_model.least_cost(trials.config(), candidate);
    }
    // Whether it could be bought as it is: none of its pools is ample.
    [[nodiscard]] bool is_sized(const Candidate& candidate) const {
        return cost(candidate) == least_cost(candidate);
    }
    // The blocking that lies so many standard errors of so many calls below the target.
    [[nodiscard]] double aim(double margin, double of_calls) const {
        return target * target / (target + (margin * trials.error(target, of_calls)));
    }
    // The share of the calls that is out of reach.
    [[nodiscard]] double stranded(const Candidate& candidate) const {
        SimulationConfig config = trials.config();
        config.table = candidate.routes;
        return find_stranded(config, cost_model.equipment(config, candidate)).share;
    }
    [[nodiscard]] Candidate rerouted(Candidate candidate) const {
        const std::vector<int> fibres = cost_model.fibre_counts(trials.config(), candidate.fibres);
        candidate.routes = router.routes_for(candidate, fibres, trials.control());
        return candidate;
    }
};

} // namespace waveplace
