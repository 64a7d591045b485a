#pragma once

#include "forecast/calls.h"
#include "support/control.h"

#include <span>

namespace waveplace::forecast {

struct Estimate {
    double blocking;
    double first_blocking; // with alternates, the share of calls that first routes turn away
    double unsettled;      // the largest change in any hazard that the last round still asked for
    double counted_twice;  // as in neighbours.h
    // Alternates can give a network a quiet state and a congested one.
    bool is_congested = false; // It has both, and the figures are the congested state's.
    bool can_tip = false;      // It is quiet, but a little more traffic can congest it.
};

// Estimates the share of first-fit calls that are lost, by a reduced-load fixed point: the links'
// hazards thin the traffic, and the thinned traffic sets the hazards. docs/algorithms.md has the
// method. Unless `pairs` is empty, each pair with traffic has its blocking written into that
// row-major N x N array.
Estimate estimate(const Calls& calls, int most_rounds, std::span<double> pairs, Control& control);

} // namespace waveplace::forecast
