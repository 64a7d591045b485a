#pragma once

#include "simulation/pools.h"
#include "simulation/scene.h"

#include <compare>
#include <memory>
#include <vector>

namespace waveplace {

// Nodes, in rising order.
using Sites = std::vector<int>;

Sites with_site(Sites sites, int node);
Sites without_site(Sites sites, int node);

// All that a plan decides.
struct Design {
    static constexpr int ample = 1 << 30; // units that no site runs out of

    std::shared_ptr<const RouteTable> routes;
    Conversion conversion = Conversion::sparing;
    Sites sites;             // the installed ones too
    std::vector<int> units;  // by site; empty for unlimited converters
    std::vector<int> fibres; // a link for each pair that is added, in rising order

    // The same but for these sites, at which units never run out.
    [[nodiscard]] Design at(Sites others) const;
    [[nodiscard]] Design under(Conversion rule) const;
    [[nodiscard]] Design with_units(std::vector<int> pools) const;
    bool operator==(const Design&) const = default;
};

// What decides between designs that meet the target, in this order.
struct Cost {
    double money = infinity;
    int sites = 0;
    int units = 0;
    int fibres = 0;

    auto operator<=>(const Cost&) const = default;
};

// What may be bought, at what price, and what is there already. Without prices, all are 0.
struct Market {
    Sites candidates; // not the installed sites
    Sites installed;
    std::vector<int> owned;         // units, by node
    std::vector<double> site_price; // by node
    double unit_price = 0;
    std::vector<double> fibre_price; // by link: infinite if none is sold, or if `opposite` has it
    std::vector<int> opposite;       // by link: its other direction, or -1
    int k = -1;                      // the sites to add, or -1 for as many as suits

    void check(const Scene& scene) const;

    [[nodiscard]] Sites everywhere() const;
    [[nodiscard]] bool is_installed(int node) const;
    [[nodiscard]] int added(const Sites& sites) const;
    [[nodiscard]] bool allows(const Sites& sites) const { return k < 0 || added(sites) == k; }
    [[nodiscard]] bool has_prices() const;
    [[nodiscard]] bool sells_fibre() const;
    // A new site has at least one unit, and an installed site at least those that it owns.
    [[nodiscard]] std::vector<int> least_units(const Sites& sites) const;
    // What a site adds to the cost at least, on a scale on which none is free.
    [[nodiscard]] double weight(int node) const;

    [[nodiscard]] Equipment equipment(const Scene& scene, const Design& design) const;
    // Unlimited converters count as one unit for each wavelength that leaves their site.
    [[nodiscard]] Cost cost(const Scene& scene, const Design& design) const;
    // The cost of these sites with their smallest pools.
    [[nodiscard]] Cost least_cost(const Scene& scene, const Design& design) const;
};

// The order in which to hand out units. With N wanted at a site, one more than u saves a call with
// the chance that N > u, so units go out by that chance.
class UnitLadder {
public:
    // `levels` is by site and N: how often that many were in use when units never ran out.
    UnitLadder(std::vector<int> least, const std::vector<Counts>& levels);

    [[nodiscard]] int top() const { return static_cast<int>(takers_.size()); }
    [[nodiscard]] std::vector<int> units(int rung) const;

private:
    std::vector<int> least_;
    std::vector<int> takers_;
};

} // namespace waveplace
