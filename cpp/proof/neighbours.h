#pragma once

#include "model/candidates.h"
#include "network/routes.h"

#include <vector>

namespace waveplace {

// These count hops along the links, whichever way they run.

// By candidate: one of so many groups of neighbours.
std::vector<int> group_candidates(const Routes& routes, const Candidates& candidates, int groups);

// The candidates that are connected to one, nearest first. It is itself the first.
std::vector<int> nearest_candidates(const Routes& routes, const Candidates& candidates, int from);

} // namespace waveplace
