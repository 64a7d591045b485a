#include "network/alternates.h"

#include <algorithm>
#include <numeric>

namespace waveplace {

Paths Alternates::paths() const {
    Paths all{.links = links, .sizes = {}};
    for (std::size_t at = 1; at < first_link.size(); ++at)
        all.sizes.push_back(static_cast<int>(first_link[at] - first_link[at - 1]));
    return all;
}

Alternates file_by_pair(const Network& network, std::span<const Paths> parts) {
    const std::size_t nodes = network.nodes();
    const auto each_route = [&](const auto& visit) {
        for (const Paths& part : parts)
            part.for_each([&](std::span<const int> route) {
                const auto [source, destination] = network.ends(route);
                visit((source * nodes) + destination, route);
            });
    };
    Alternates filed;
    filed.nodes = network.nodes();
    filed.link_count = network.links().size();
    filed.first_route.resize((nodes * nodes) + 1);
    each_route([&](std::size_t pair, auto) { ++filed.first_route[pair + 1]; });
    std::partial_sum(filed.first_route.begin(), filed.first_route.end(), filed.first_route.begin());

    filed.first_link.resize(filed.first_route.back() + 1);
    std::vector<std::size_t> next = filed.first_route;
    each_route(
        [&](std::size_t pair, auto route) { filed.first_link[++next[pair]] = route.size(); });
    std::partial_sum(filed.first_link.begin(), filed.first_link.end(), filed.first_link.begin());

    filed.links.resize(filed.first_link.back());
    next = filed.first_route;
    each_route([&](std::size_t pair, auto route) {
        std::copy(route.begin(), route.end(), &filed.links[filed.first_link[next[pair]++]]);
    });
    return filed;
}

Alternates alternates_as_supplied(const Network& network, const Paths& paths) {
    network.check(paths);
    return file_by_pair(network, {&paths, 1});
}

} // namespace waveplace
