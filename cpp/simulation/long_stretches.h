#pragma once

#include "routing/optics.h"
#include "routing/routes.h"
#include "support/control.h"

#include <vector>

namespace waveplace {

// The inner nodes of each stretch of a route that is longer than the reach, and would not be with
// a link less at either end. Every route is within reach exactly if each of them holds a converter.
// Each is sorted, and listed once.
std::vector<std::vector<int>> long_stretches(const Routes& routes, const Optics& optics,
                                             Control& control);

} // namespace waveplace
