#pragma once

#include "simulation/config.h"
#include "simulation/route_table.h"

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// What is left to simulate when a link is cut.
struct FibreCut {
    std::shared_ptr<RouteTable> routes; // null if every pair is cut off
    std::vector<double> traffic;        // row-major, and 0 for the pairs that are cut off
    std::vector<std::int64_t> cut_off;  // source * nodes + destination, ascending
};

// Drops the routes that run between the ends of `link`, either way. A pair that lost a route gets
// its detour, tried last, unless it has it already. Throws std::bad_alloc rather than exceed
// `most_bytes`.
FibreCut cut_fibre(const SimulationConfig& config, const Equipment& equipment,
                   std::span<const std::int64_t> lengths, Link link, double most_bytes);

} // namespace waveplace
