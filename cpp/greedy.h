#pragma once

#include "control.h"
#include "objective.h"

namespace waveplace {

// Adds the best site to `start` until there are k; of equals, the earliest. The placement lists
// them in the order added. If stopped, it fills up with the sites that last looked best, or
// returns nothing if it had no time to look.
Found greedy(const Objective& objective, int k, Placement start, Control& control);

} // namespace waveplace
