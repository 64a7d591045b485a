#pragma once

#include "network/network.h"
#include "network/optics.h"
#include "network/routes.h"
#include "network/transport.h"
#include "support/control.h"

namespace waveplace {

// Routes that lose few calls, found by a deterministic local search. They depend on the shape of
// the traffic, whose largest entry should be 1, and on the ratios of the links' capacities. No
// route has a link beyond the reach, and a pair whose shortest route is within n times the reach
// stays within it. Throws as route_along does.
Routes route_optimised(const Network& network, const Optics& optics, Control& control);

// Routes that suit these sites: within reach wherever one is found, and chosen by slot load. On a
// fixed grid the search above then goes on from them. It ends early if the time is up.
Paths route_for_sites(const Transport& transport, const NodeMask& converts, Control& control);

} // namespace waveplace
