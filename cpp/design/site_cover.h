#pragma once

#include "design/problem.h"

#include <span>
#include <vector>

namespace waveplace::design {

// Cheap sites with which those of the services that reach least far are within reach. They are a
// good start where sites cost far more than transceivers. None if the control stopped it.
std::vector<int> cheapest_cover(const Problem& problem, std::span<const int> services,
                                Control& control);

} // namespace waveplace::design
