#pragma once

#include "network/network.h"
#include "network/optics.h"
#include "network/routes.h"
#include "support/control.h"

namespace waveplace {

// Fewest hops, and one tree a destination, with ties spread so as to lower the sum over links of
// Erlangs² / capacity. It starts from fewest_hops and never raises that sum. Throws as route_along
// does.
Routes route_balanced(const Network& network, const Optics& optics, Control& control);

} // namespace waveplace
