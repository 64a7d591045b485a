#include "simulation/config.h"

#include "model/model.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {

SimulationConfig::SimulationConfig(std::shared_ptr<const RouteTable> routes, Optics links,
                                   std::vector<Rate> elastic, double load, Rules operation,
                                   WarmUp start)
    : table(std::move(routes)), optics(std::move(links)), is_elastic(!elastic.empty()),
      rates(std::move(elastic)), erlangs(load), rules(operation), warm_up(start) {
    require(table != nullptr, "there must be routes");
    optics.check(table->links().size());
    require(erlangs >= 0 && erlangs <= 1e8, "traffic out of range");
    require(warm_up.calls >= 0 && warm_up.flood >= 0, "the warm-up must not be negative");
    require(std::ssize(rates) <= Rate::most, "too many rates");
    require(rules.assignment <= Assignment::best_fit &&
                rules.route_choice <= RouteChoice::least_loaded,
            "no such rule");
    require(rules.conversion_range.value_or(0) >= 0, "the conversion range must not be negative");
    require(!rules.conversion_range || !is_elastic, "a conversion range needs a fixed grid");
    if (!is_elastic)
        rates = {{.share = 1, .formats = {{.reach = optics.reach, .slots = 1, .modulation = 0}}}};
    std::vector<double> shares;
    for (Rate& rate : rates) {
        rate.check();
        shares.push_back(rate.share);
        for (Format& format : rate.formats)
            format.reach = std::min(format.reach, optics.reach);
    }
    by_share = AliasTable(shares);
}

Equipment SimulationConfig::equipment(const Case& given) const {
    const auto& [sites, units, conversion] = given;
    require(conversion <= Conversion::narrowest, "no such conversion");
    require(allows_pools() || conversion == Conversion::unlimited,
            "a conversion range needs unlimited converters");
    require(units.size() == (conversion == Conversion::unlimited ? 0 : sites.size()),
            "each site needs a number of units, unless they are unlimited");
    Equipment made{.conversion = conversion,
                   .converts = mark(table->nodes(), sites),
                   .units = std::vector<int>(table->nodes()),
                   .fibres = optics.link_fibres};
    for (std::size_t at = 0; at < units.size(); ++at) {
        require(units[at] >= 0, "a number of units must not be negative");
        made.units[sites[at]] = units[at];
    }
    return made;
}

} // namespace waveplace
