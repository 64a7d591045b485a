#pragma once

#include "paths/detours.h"
#include "simulation/config.h"
#include "simulation/route_table.h"
#include "support/control.h"

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// What is left to simulate when a link is cut.
struct FibreCut {
    std::shared_ptr<RouteTable> routes; // null if every pair is cut off
    std::vector<double> link_traffic;   // of the first routes
    std::vector<double> slot_traffic;   // the same, times the slots that calls need
    std::vector<std::int64_t> cut_off;  // source * nodes + destination, ascending
};

// Cuts any one link of a network. Many threads may use it at once.
class FibreCutter {
public:
    // `lengths` say which way round is the shortest. Throws Stopped.
    FibreCutter(const SimulationConfig& config, const Equipment& equipment,
                std::span<const std::int64_t> lengths, Control& control);
    FibreCutter(const FibreCutter&) = delete;
    FibreCutter& operator=(const FibreCutter&) = delete;

    // Drops the routes that run between the ends of `link`, either way. A pair that lost a route
    // gets its detour, tried last, unless it has it already. Throws Stopped.
    [[nodiscard]] FibreCut cut(Link link, Control& control) const;

private:
    [[nodiscard]] std::vector<int> broken_pairs(int destination, const Detours& detours) const;
    void carry(Path route, double traffic, FibreCut& left) const;

    SimulationConfig config_;
    std::vector<double> traffic_;
    Network network_;
    IntactWays ways_;
    std::vector<double> slot_traffic_;
};

} // namespace waveplace
