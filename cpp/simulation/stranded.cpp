#include "simulation/stranded.h"

#include "simulation/segment_assigner.h"

#include <algorithm>

namespace waveplace {

Stranded find_stranded(const SimulationConfig& config, const Equipment& equipment) {
    Stranded found;
    if (config.optics.reach == 0)
        return found;
    Equipment usable = equipment;
    for (int node = 0; node < config.table->nodes(); ++node)
        usable.converts[node] = equipment.serves(node) ? 1 : 0;
    Spectrum idle(config.optics, usable.fibres, config.is_elastic, Rules{}, Rng(0));
    const Pools pools(usable.units);
    SegmentAssigner assigner(config, usable, idle, pools);
    double all = 0;
    std::vector<Path> paths;
    for (int pair = 0; pair < config.table->pairs(); ++pair) {
        config.table->list_routes(pair, paths);
        double lost = 0;
        for (const Rate& rate : config.rates) {
            const auto carries = [&](Path path) { return assigner.at_every_site(path, rate); };
            lost += std::any_of(paths.begin(), paths.end(), carries) ? 0 : rate.share;
            all += rate.share * config.table->traffic(pair);
        }
        if (lost > 0)
            found.cells.push_back(static_cast<std::int64_t>(config.table->cell(pair)));
        found.share += lost * config.table->traffic(pair);
    }
    found.share /= all;
    std::sort(found.cells.begin(), found.cells.end());
    return found;
}

} // namespace waveplace
