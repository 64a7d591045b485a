#pragma once

#include "network/network.h"
#include "network/optics.h"
#include "network/routes.h"
#include "paths/shortest.h"
#include "support/control.h"

#include <vector>

namespace waveplace {

// Fewest hops, and one tree a destination, with ties spread so as to lower the sum over links of
// Erlangs² / capacity. It starts from fewest_hops and never raises that sum. Throws as route_along
// does.
Routes route_balanced(const Network& network, const Optics& optics, Control& control);

// The same by destination. If the time runs out, they are less well balanced.
std::vector<Directions> balanced_directions(const Network& network, const Optics& optics,
                                            Control& control);

} // namespace waveplace
