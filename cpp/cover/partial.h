#pragma once

#include "cover/coverage.h"
#include "support/control.h"

#include <span>

namespace waveplace {

// At most `count` new sites that serve the most traffic, and of those the cheapest and then the
// fewest. It tries every set if they are few, and otherwise adds sites greedily and swaps them.
NodeMask partial_cover(Coverage& coverage, int count, std::span<const double> costs,
                       Control& control);

} // namespace waveplace
