#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <span>

namespace waveplace {

// Roughly the seconds that one thread would need. It reads no clock, so it is repeatable.
double enumeration_seconds(const Objective& objective, int k);

// The best of all placements of k candidates; of equals, the first in the paper's order. The search
// was complete if its evaluations number C(candidates, k). If `all` is not empty, it instead
// receives every placement's blocking in that order.
Found enumerate(const Objective& objective, int k, std::span<double> all, Control& control);

} // namespace waveplace
