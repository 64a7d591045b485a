#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <cstdint>

namespace waveplace {

// Moves converters one at a time, until no single move helps.
Found descend(const Objective& objective, Placement start, Control& control);

// Iterated local search: descends, then repeatedly disturbs the best placement and descends
// again. Its budget is counted in work, not time, and `effort` is the fraction of it to spend.
Found improve(const Objective& objective, Placement start, double effort, std::uint64_t seed,
              Control& control);

} // namespace waveplace
