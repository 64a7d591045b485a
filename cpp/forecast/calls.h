#pragma once

#include "network/alternates.h"
#include "network/optics.h"
#include "network/routes.h"

#include <cstdint>
#include <span>

namespace waveplace::forecast {

// The constants that were fitted to simulations. _problem/forecast.py holds and explains them.
struct FittedConstants {
    double steepness, both_sides, most_crowding, inflation, triangle;
    double surge, company, strangers, deepening, old_surge, lasting_clash, later_clash, echo;
    double rival_fibres;
};

// The calls whose blocking is to be forecast, and what they may use.
struct Calls {
    const Routes& routes;
    const Alternates* alternates; // null if each pair has one route
    const Optics& optics;
    double erlangs;                           // for each unit of the routes' traffic
    std::span<const std::uint8_t> converters; // by node: 1 where there is one
    FittedConstants fitted;

    [[nodiscard]] bool converts_after(int link) const {
        return converters[routes.links()[link].target] != 0;
    }
};

// A share of nothing counts as 0.
inline double share(double part, double whole) {
    return whole > 0 ? part / whole : 0;
}

} // namespace waveplace::forecast
