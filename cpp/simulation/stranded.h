#pragma once

#include "simulation/config.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// The calls that are lost even on an idle network, since no route of theirs is within reach.
struct Stranded {
    std::vector<std::int64_t> cells; // of their pairs, as from RouteTable::cell(), in rising order
    double share = 0;                // of all calls
};

Stranded find_stranded(const SimulationConfig& config, const Equipment& equipment);

} // namespace waveplace
