#pragma once

#include "planning/candidate.h"
#include "simulation/config.h"

#include <compare>
#include <vector>

namespace waveplace {

// What decides between candidates that meet the target, in this order.
struct Cost {
    double money = infinity;
    int sites = 0;
    int units = 0;
    int fibres = 0;

    auto operator<=>(const Cost&) const = default;
};

// What may be bought, at what price, and what is there already. Without prices, all are 0.
struct CostModel {
    Sites candidate_sites; // not the installed sites
    Sites installed;
    std::vector<int> owned;         // units, by node
    std::vector<double> site_price; // by node
    double unit_price = 0;
    std::vector<double> fibre_price; // by link: infinite if none is sold, or if `opposite` has it
    std::vector<int> opposite;       // by link: its other direction, or -1
    int k = -1;                      // the sites to add, or -1 for as many as suits

    void check(const SimulationConfig& config) const;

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
    // What converters cost at least, if there are any.
    [[nodiscard]] double least_for_a_site() const;

    // Of these added pairs. Where fibres are free, fewer still cost a little less.
    [[nodiscard]] double price_of(const Fibres& fibres) const;
    // By link: its fibres, with these added pairs.
    [[nodiscard]] std::vector<int> fibre_counts(const SimulationConfig& config,
                                                const Fibres& fibres) const;
    [[nodiscard]] Equipment equipment(const SimulationConfig& config,
                                      const Candidate& candidate) const;
    // Unlimited converters count as one unit for each wavelength that leaves their site.
    [[nodiscard]] Cost cost(const SimulationConfig& config, const Candidate& candidate) const;
    // The cost of these sites with their smallest pools.
    [[nodiscard]] Cost least_cost(const SimulationConfig& config, const Candidate& candidate) const;
};

} // namespace waveplace
