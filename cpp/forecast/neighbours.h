#pragma once

#include "forecast/layer.h"
#include "support/control.h"

#include <vector>

namespace waveplace::forecast {

// The Erlangs that are offered to just one of a turn's two links, and to both.
struct TurnTraffic {
    double first = 0, second = 0, both = 0;
};

// Links that share calls fill up together, and each shields the other from its peaks, so a route
// loses less than its links would one by one. Returns, by turn, the factor on Erlang's odds that
// gives the odds that its link is full, given that its next link is not.
// `carried` is by turn, as from walk_routes(), and `offered` holds each link's Erlangs. Two links
// are taken to be independent if neither `matters`. `streams`, by turn, starts empty and passes
// from the widest layer down. A converter lets a call change layer, so its turns keep the widest's.
std::vector<double> neighbour_factors(const Layer& layer, const std::vector<double>& carried,
                                      const std::vector<double>& offered,
                                      const std::vector<bool>& matters,
                                      std::vector<TurnTraffic>& streams, Control& control);

// Only neighbours are tied. So two links with much the same calls count as independent if a larger
// link lies between them. Returns the share of the losses to full links that this may count twice.
double counted_twice(const Layer& layer, const std::vector<double>& carried);

} // namespace waveplace::forecast
