#pragma once

#include "forecast/passage.h"

#include <span>

namespace waveplace::forecast {

// Offers every pair's traffic to its routes. In the result, the turn with no next link holds all
// that its link carries, and a duplex fibre holds the sum of both directions. Unless `pairs` is
// empty, each pair with traffic has its blocking written into that row-major N x N array.
Flows walk_routes(const Passage& passage, const Fitted& fitted, std::span<double> pairs,
                  Control& control);

} // namespace waveplace::forecast
