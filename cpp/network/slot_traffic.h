#pragma once

#include "network/optics.h"
#include "network/rates.h"
#include "network/routes.h"

#include <span>
#include <vector>

namespace waveplace {

// By link: the traffic over it, times the slots that its calls need on average with no converters.
// A call that is out of reach counts with its widest format.
std::vector<double> slot_traffic(const Routes& routes, const Optics& optics,
                                 std::span<const Rate> rates);

} // namespace waveplace
