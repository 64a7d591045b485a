#pragma once

#include "routing/alternates.h"
#include "routing/optics.h"
#include "routing/routes.h"
#include "support/control.h"

#include <cstdint>
#include <span>

namespace waveplace {

// The calls whose blocking is wanted.
struct Calls {
    const Routes& routes;
    const Alternates* alternates; // null if each pair has one route
    const Optics& optics;
    double erlangs;                           // for each unit of the routes' traffic
    std::span<const std::uint8_t> converters; // by node: 1 where there is one
};

struct Forecast {
    double blocking;
    bool settled;
};

// Estimates the share of first-fit calls that are lost. Unless `pairs` is empty, it also fills
// the entries of that row-major N x N array whose pairs have traffic.
Forecast forecast(const Calls& calls, int most_rounds, std::span<double> pairs, Control& control);

} // namespace waveplace
