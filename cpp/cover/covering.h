#pragma once

#include "cover/coverage.h"
#include "support/control.h"

#include <optional>
#include <span>

namespace waveplace {

// Adds sites greedily until they serve every pair, or gives no answer if the coverage gives none.
// While there is time, it then drops sites that are not needed, the dearest first. Costs are by
// node.
std::optional<NodeMask> complete_cover(Coverage& coverage, NodeMask sites,
                                       std::span<const double> costs, Control& control);

// At most `count` new sites that serve the most traffic, and of those the cheapest and then the
// fewest. It tries every set if they are few, and otherwise adds sites greedily and swaps them.
NodeMask partial_cover(Coverage& coverage, int count, std::span<const double> costs,
                       Control& control);

} // namespace waveplace
