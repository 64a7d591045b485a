#pragma once

#include "forecast/calls.h"
#include "support/control.h"

#include <span>

namespace waveplace::forecast {

struct Estimate {
    double blocking;
    double unsettled; // the largest change in any hazard that the last round still asked for
};

// Estimates the share of first-fit calls that are lost, by a reduced-load fixed point: the links'
// hazards thin the traffic, and the thinned traffic sets the hazards. docs/trust.md has the
// method. Unless `pairs` is empty, each pair with traffic has its blocking written into that
// row-major N x N array.
Estimate estimate(const Calls& calls, const Fitted& fitted, int most_rounds,
                  std::span<double> pairs, Control& control);

} // namespace waveplace::forecast
