#include "simulation/fibre_cut.h"

#include "network/optics.h"
#include "paths/detours.h"
#include "support/require.h"

#include <algorithm>
#include <cstddef>

namespace waveplace {

FibreCut cut_fibre(const SimulationConfig& config, const Equipment& equipment,
                   std::span<const std::int64_t> lengths, Link link, double most_bytes) {
    const RouteTable& intact = *config.table;
    const std::vector<Link>& links = intact.links();
    check_lengths(lengths, links.size());
    require(std::find(links.begin(), links.end(), link) != links.end(), "there is no such link");
    FibreCut left{.routes = nullptr, .traffic = intact.routes()->traffic(), .cut_off = {}};
    const Network network(intact.nodes(), links, left.traffic);
    NodeMask converts(network.nodes());
    for (int node = 0; node < network.nodes(); ++node)
        converts[node] = equipment.serves(node) ? 1 : 0;
    Detours detours(network, lengths, link, config.optics, config.rates, converts);
    Paths first;
    Paths further;
    std::vector<Path> kept;
    std::vector<int> detour;
    for_each_pair(
        network, *intact.routes(), intact.alternates().get(), [&](Link ends, const auto& own) {
            kept = own;
            if (std::erase_if(kept, [&](Path route) { return detours.is_broken(route); }) > 0) {
                detour = detours.between(ends);
                const auto is_detour = [&](Path route) {
                    return std::equal(route.begin(), route.end(), detour.begin(), detour.end());
                };
                if (!detour.empty() && std::none_of(kept.begin(), kept.end(), is_detour))
                    kept.emplace_back(detour);
            }
            if (kept.empty())
                left.cut_off.push_back((std::int64_t{ends.source} * network.nodes()) + ends.target);
            for (std::size_t at = 0; at < kept.size(); ++at)
                (at == 0 ? first : further).add(kept[at]);
        });
    std::sort(left.cut_off.begin(), left.cut_off.end());
    for (const std::int64_t pair : left.cut_off)
        left.traffic[pair] = 0;
    if (first.sizes.empty())
        return left;
    std::shared_ptr<Alternates> alternates;
    if (intact.alternates())
        alternates = std::make_shared<Alternates>(alternates_as_supplied(network, further));
    left.routes = std::make_shared<RouteTable>(
        std::make_shared<Routes>(route_as_supplied(network, first)), alternates, most_bytes);
    return left;
}

} // namespace waveplace
