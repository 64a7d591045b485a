#pragma once

#include "forecast/layer.h"

#include <vector>

namespace waveplace::forecast {

// First-fit packs calls into the low wavelengths, so a light link contests few of those that a busy
// one needs. A link's weight as a rival is (its traffic a fibre / the busiest link's)^(steepness
// F^(1/3)). Its m fibres must all be busy to bar a wavelength, so it counts m^rival_fibres less.
Rivals find_rivals(const Layer& layer, const Flows& flows);

// How much wavelength continuity costs one link. Rivals leave it with free wavelengths that its
// calls cannot use, so it blocks as if it were offered more than it is.
struct ContinuityPenalty {
    double rivalry = 0;   // that its calls meet, on average
    double inflation = 0; // the share by which its load seems larger, when every wavelength is busy
    // Duplex calls that turn among three links at a node all exclude one another, as if they were
    // on one link. These are the traffic of the link's heaviest such triangle, over the link's
    // own, and the share of that imagined link's hazard that falls on this one.
    double triangle = 0;
    double triangle_share = 0;
};

// By link. `flows` must have been found with the passage's rivals.
std::vector<ContinuityPenalty> find_crowding(const Layer& layer, const Flows& flows);

} // namespace waveplace::forecast
