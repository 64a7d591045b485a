#pragma once

#include "network/optics.h"
#include "network/routes.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// The pairs whose route has a segment longer than the reach, when these nodes have converters.
// Each pair is given as source * nodes + destination, in rising order.
std::vector<std::int64_t> pairs_out_of_reach(const Routes& routes, const Optics& optics,
                                             std::span<const int> converters);

} // namespace waveplace
