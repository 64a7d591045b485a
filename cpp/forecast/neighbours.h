#pragma once

#include "forecast/turns.h"
#include "support/control.h"

#include <vector>

namespace waveplace::forecast {

// Links that share calls fill up together, and each shields the other from its peaks, so a route
// loses less than its links would one by one. Returns, by turn, the factor on Erlang's odds that
// gives the odds that its link is full, given that its next link is not.
// `carried` is by turn, as from walk_routes(), and `offered` holds each link's Erlangs. Two links
// are taken to be independent if neither `matters`.
std::vector<double> neighbour_factors(const Turns& turns, const std::vector<double>& carried,
                                      const std::vector<double>& offered,
                                      const std::vector<bool>& matters, int wavelengths,
                                      Control& control);

} // namespace waveplace::forecast
