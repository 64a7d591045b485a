#pragma once

#include "simulation/equipment.h"
#include "simulation/route_table.h"

#include <memory>
#include <vector>

namespace waveplace {

// Nodes, in rising order.
using Sites = std::vector<int>;
// A link for each pair of fibres that is added, in rising order.
using Fibres = std::vector<int>;

Sites with_site(Sites sites, int node);
Sites without_site(Sites sites, int node);

// A candidate for the plan: all that a plan decides.
struct Candidate {
    static constexpr int ample = 1 << 30; // units that no site runs out of

    std::shared_ptr<const RouteTable> routes;
    Conversion conversion = Conversion::sparing;
    Sites sites;            // the installed ones too
    std::vector<int> units; // by site; empty for unlimited converters
    Fibres fibres;

    // The same but for these sites, at which units never run out.
    [[nodiscard]] Candidate at(Sites others) const;
    [[nodiscard]] Candidate under(Conversion rule) const;
    [[nodiscard]] Candidate with_units(std::vector<int> pools) const;
    [[nodiscard]] Candidate with_fibres(Fibres pairs) const;
    bool operator==(const Candidate&) const = default;
};

} // namespace waveplace
