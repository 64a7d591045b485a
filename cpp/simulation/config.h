#pragma once

#include "network/optics.h"
#include "network/rates.h"
#include "simulation/equipment.h"
#include "simulation/route_table.h"
#include "simulation/rules.h"
#include "simulation/spectrum.h"
#include "support/alias_table.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace waveplace {

// How each replication begins.
struct WarmUp {
    std::int64_t calls; // that it discards
    // A network with alternates can stay quiet or stay congested under one load. Replications that
    // start full are first flooded with this many calls, at twice the load.
    std::int64_t flood;
};

// The network and its calls: all that a simulation needs but the equipment.
struct SimulationConfig {
    // `elastic` is empty on a fixed grid.
    SimulationConfig(std::shared_ptr<const RouteTable> routes, Optics links,
                     std::vector<Rate> elastic, double load, Rules operation, WarmUp start);

    [[nodiscard]] bool allows_pools() const { return !rules.conversion_range; }
    [[nodiscard]] bool has_forecast() const { return !is_elastic && rules == Rules{}; }

    // Checks a case, and gives it the fibres of the optics.
    [[nodiscard]] Equipment equipment(const Case& given) const;

    std::shared_ptr<const RouteTable> table;
    Optics optics;
    bool is_elastic;
    std::vector<Rate> rates; // no format goes beyond Optics::reach
    AliasTable by_share;
    double erlangs; // offered by all pairs together
    Rules rules;
    WarmUp warm_up;
};

} // namespace waveplace
