#pragma once

#include "forecast/continuity.h"
#include "forecast/layer.h"
#include "forecast/neighbours.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace::forecast {

// The search holds a layer's hazards as one list: each turn's `full`, then each link's `clash` for
// a call of mean rivalry, then each link's `surge`.
inline std::size_t list_size(const Turns& turns) {
    return turns.size() + (std::size_t{2} * turns.links());
}

Hazards from_list(std::span<const double> list, const Layer& layer,
                  const std::vector<ContinuityPenalty>& crowding);

// Returns the list of the hazards that the flows cause. `met` are those that the flows got past.
// Links whose hazards are below `negligible` times the greatest are treated less exactly.
// `streams` is as for neighbour_factors().
std::vector<double> hazards_caused(const Layer& layer,
                                   const std::vector<ContinuityPenalty>& crowding,
                                   const Flows& flows, std::span<const double> met,
                                   double negligible, std::vector<TurnTraffic>& streams,
                                   Control& control);

} // namespace waveplace::forecast
