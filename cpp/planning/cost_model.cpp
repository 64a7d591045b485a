#include "planning/cost_model.h"

#include "model/model.h"
#include "support/require.h"

#include <algorithm>
#include <iterator>

namespace waveplace {

void CostModel::check(const SimulationConfig& config) const {
    const auto nodes = static_cast<std::size_t>(config.table->nodes());
    const auto links = std::ssize(config.table->links());
    const auto all = [](const auto& values, auto holds) {
        return std::all_of(values.begin(), values.end(), holds);
    };
    require(std::is_sorted(candidate_sites.begin(), candidate_sites.end()) &&
                std::is_sorted(installed.begin(), installed.end()),
            "sites must be in order");
    mark(config.table->nodes(), everywhere());
    require(k >= -1 && k <= std::ssize(candidate_sites), "k out of range");
    require(owned.size() == nodes &&
                all(owned, [](int x) { return x >= 0 && x < Candidate::ample; }),
            "each node needs its units");
    const auto is_price = [](double price) { return price >= 0 && price < infinity; };
    require(site_price.size() == nodes && all(site_price, is_price) && is_price(unit_price),
            "each node and the units need a price");
    require(std::ssize(fibre_price) == links && all(fibre_price, [](double x) { return x >= 0; }),
            "each link needs a price");
    require(std::ssize(opposite) == links &&
                all(opposite, [&](int link) { return link >= -1 && link < links; }),
            "each link needs its opposite");
}

Sites CostModel::everywhere() const {
    Sites all;
    std::merge(candidate_sites.begin(), candidate_sites.end(), installed.begin(), installed.end(),
               std::back_inserter(all));
    return all;
}

bool CostModel::is_installed(int node) const {
    return std::binary_search(installed.begin(), installed.end(), node);
}

int CostModel::added(const Sites& sites) const {
    return static_cast<int>(sites.size() - installed.size());
}

bool CostModel::has_prices() const {
    return unit_price > 0 || *std::max_element(site_price.begin(), site_price.end()) > 0;
}

bool CostModel::sells_fibre() const {
    return *std::min_element(fibre_price.begin(), fibre_price.end()) < infinity;
}

std::vector<int> CostModel::least_units(const Sites& sites) const {
    std::vector<int> units;
    for (const int node : sites)
        units.push_back(is_installed(node) ? owned[node] : 1);
    return units;
}

double CostModel::weight(int node) const {
    return site_price[node] + unit_price + 1e-9;
}

double CostModel::least_for_a_site() const {
    double least = installed.empty() ? infinity : 0;
    for (const int node : candidate_sites)
        least = std::min(least, weight(node));
    return least;
}

double CostModel::price_of(const Fibres& fibres) const {
    double sum = 0;
    for (const int link : fibres)
        sum += fibre_price[link] + 1e-9;
    return sum;
}

std::vector<int> CostModel::fibre_counts(const SimulationConfig& config,
                                         const Fibres& fibres) const {
    std::vector<int> counts = config.optics.link_fibres;
    for (const int link : fibres) {
        ++counts[link];
        if (opposite[link] >= 0)
            ++counts[opposite[link]];
    }
    return counts;
}

Equipment CostModel::equipment(const SimulationConfig& config, const Candidate& candidate) const {
    Equipment made = config.equipment({candidate.sites, candidate.units, candidate.conversion});
    made.fibres = fibre_counts(config, candidate.fibres);
    return made;
}

Cost CostModel::cost(const SimulationConfig& config, const Candidate& candidate) const {
    std::vector<int> full_set(candidate.conversion == Conversion::unlimited ? owned.size() : 0);
    if (!full_set.empty()) {
        const std::vector<int> fibres = fibre_counts(config, candidate.fibres);
        for (std::size_t link = 0; link < fibres.size(); ++link)
            full_set[config.table->links()[link].source] +=
                fibres[link] * config.optics.link_wavelengths[link];
    }
    Cost sum{.money = 0,
             .sites = added(candidate.sites),
             .units = 0,
             .fibres = static_cast<int>(candidate.fibres.size())};
    std::int64_t units = 0;
    for (std::size_t at = 0; at < candidate.sites.size(); ++at) {
        const int node = candidate.sites[at];
        sum.money += is_installed(node) ? 0 : site_price[node];
        units +=
            std::max(0, (full_set.empty() ? candidate.units[at] : full_set[node]) - owned[node]);
    }
    sum.units = static_cast<int>(std::min<std::int64_t>(units, Candidate::ample));
    sum.money += unit_price * sum.units;
    for (const int link : candidate.fibres)
        sum.money += fibre_price[link];
    return sum;
}

Cost CostModel::least_cost(const SimulationConfig& config, const Candidate& candidate) const {
    const bool has_pools = candidate.conversion != Conversion::unlimited;
    return cost(config, has_pools ? candidate.with_units(least_units(candidate.sites)) : candidate);
}

} // namespace waveplace
