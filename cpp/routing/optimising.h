#pragma once

// Routes that lose few calls, found by deterministic local searches. If the time runs out, each
// function returns the routes that it has so far. They throw NoRoute, or the listener's exception.

#include "network/network.h"
#include "network/optics.h"
#include "network/routes.h"
#include "network/transport.h"
#include "support/control.h"

#include <span>

namespace waveplace {

// For a fixed grid. They depend on the shape of the traffic, and on the ratios of the links'
// capacities. No route has a link beyond the reach, and a pair whose shortest route is within n
// times the reach stays within it.
Routes route_optimised(const Network& network, const Optics& optics, Control& control);

// For elastic calls, by slot load. The traffic's largest entry should be 1.
Routes route_by_slots(const Network& network, const Optics& optics, std::span<const Rate> rates,
                      Control& control);

// For either kind of call with these sites: within reach wherever such a route is found.
Routes route_for_sites(const Transport& transport, const NodeMask& converts, Control& control);

} // namespace waveplace
