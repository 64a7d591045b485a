#pragma once

#include "model/objective.h"
#include "search/gains.h"
#include "support/control.h"

#include <span>

namespace waveplace {

// A route that is out of reach until it has n >= 2 more converters gains nothing from any one of
// them. This credits each candidate that brings it one nearer with 1/n of its share of the traffic.
// Routes that need more than `most` are left out, as are those not reached if the control stops it.
Gains reach_credits(const Objective& objective, std::span<const int> placement, int most,
                    Control& control);

} // namespace waveplace
