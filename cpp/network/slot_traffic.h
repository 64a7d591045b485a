#pragma once

#include "network/optics.h"
#include "network/rates.h"
#include "network/routes.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// The traffic of a route of this length, times the slots that its calls need on average with no
// converters. A call that is out of reach counts with its widest format.
double offered_slots(double traffic, std::int64_t length, std::span<const Rate> rates);

// By link: the sum of that over its routes.
std::vector<double> slot_traffic(const Routes& routes, const Optics& optics,
                                 std::span<const Rate> rates);

} // namespace waveplace
