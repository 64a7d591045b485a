#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "proof/humps.h"
#include "support/control.h"

#include <optional>
#include <vector>

namespace waveplace {

// Routes that share the path from their first candidate to their last, merged without loss. Only
// the runs that touch an end differ between them. A head is a run from the first candidate, and a
// tail is one to the last. The run of all the candidates counts as neither.
struct MergedRoutes {
    int candidate = 0;  // the first
    int size = 0;       // the number of candidates
    double traffic = 0; // in units, that gets through when every candidate converts
    double whole = 0;   // the weight of the run of all the candidates, which always comes last
    // By length, from 1: the hazard of a run from the second candidate. Those left out are 0.
    std::vector<double> inner;
    // What the shortest h heads and t tails block, if no other run is live. Routes to a single
    // destination need only `lost` by h, and the chance `tails` by t. Otherwise `tails` is empty,
    // and `lost` is a table by h and t.
    std::vector<double> lost, tails;
};

// The routes whose last candidate is the same. They form trees, in which each path adds a first
// candidate to its parent's.
struct RouteFamily {
    std::vector<MergedRoutes> merged; // depth first
    std::vector<HumpedRoute> humped;  // these cannot be merged
};

// By last candidate. Empty if they need more than `most_bytes`, or if the control stopped it.
std::optional<std::vector<RouteFamily>> merge_routes(const Model& model,
                                                     const Candidates& candidates, double unit,
                                                     double most_bytes, Control& control);

} // namespace waveplace
