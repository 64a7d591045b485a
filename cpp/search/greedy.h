#pragma once

#include "model/objective.h"
#include "support/control.h"

namespace waveplace {

// Adds the best candidate to `start` until there are k; of equals, the earliest. The placement
// lists them in the order added. If stopped, it fills up with the candidates that last looked best,
// or returns nothing if it had no time to look.
Found greedy(const Objective& objective, int k, Placement start, Control& control);

} // namespace waveplace
