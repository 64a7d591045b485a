#pragma once

#include "network/alternates.h"
#include "network/routes.h"
#include "network/transport.h"
#include "support/control.h"

namespace waveplace {

// Alternates for these first routes, within reach and narrow with these sites. Each pair gets as
// many as it has in `spare_alternates`. Its spare routes make up the number if too few are within
// reach, or once the time is up.
Alternates alternates_by_slots(const Transport& transport, const NodeMask& converts,
                               const Routes& first, const Routes& spare_routes,
                               const Alternates& spare_alternates, Control& control);

} // namespace waveplace
