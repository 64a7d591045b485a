#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "support/control.h"

#include <optional>
#include <vector>

namespace waveplace {

// Routes that share the path from their first candidate to their last, merged without loss.
// Only runs that touch an end differ between them.
struct MergedRoutes {
    std::vector<int> candidates;
    // By (head, tail): the traffic blocked when the first `head` runs from the source's side
    // and the first `tail` from the destination's side are live, and no others.
    std::vector<double> blocked;
    std::vector<double> inner; // by (first, last): the hazard of a run that touches no end
    double whole = 0;          // the weight of the run of all its positions, always last
    double traffic = 0;        // that gets through when every candidate converts
};

// The hazards of every route that passes a candidate. Traffic is counted in `unit`s of blocking.
// Far larger weights are capped, which keeps bounds valid and their numbers within a solver's
// reach. Empty if it would need more than `most_bytes`, or if the control stopped it.
std::optional<std::vector<MergedRoutes>> merge_routes(const Model& model,
                                                      const Candidates& candidates, double unit,
                                                      double most_bytes, Control& control);

} // namespace waveplace
