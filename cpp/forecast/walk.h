#pragma once

#include "forecast/layer.h"

#include <span>
#include <vector>

namespace waveplace::forecast {

// Offers every pair's traffic to its routes, and returns each layer's flows. The last holds the
// losses. The turn with no next link holds all that its link carries, and a duplex link holds the
// sum of both directions. Unless `pairs` is empty, each pair with traffic has its blocking written
// into that row-major N x N array. `negligible` is as for Overflow.
std::vector<Flows> walk_routes(std::span<const Layer> layers, double negligible,
                               std::span<double> pairs, Control& control);

} // namespace waveplace::forecast
