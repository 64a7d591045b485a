#include "network/alternates.h"

#include "network/trees.h"
#include "support/require.h"

#include <new>
#include <numeric>
#include <utility>

namespace waveplace {

AlternatesTo::AlternatesTo(const Network& network, const Paths& paths)
    : first_route_(network.nodes() + 1), places_(paths.sizes.size()) {
    if (paths.links.size() >> 31 != 0)
        throw std::bad_alloc();
    TreeBuilder builder;
    std::vector<int> starts;
    paths.for_each([&](Path route) {
        starts.push_back(builder.add(route, 0));
        ++first_route_[network.ends(route).source + 1];
    });
    std::partial_sum(first_route_.begin(), first_route_.end(), first_route_.begin());
    const std::vector<std::uint32_t> place = write_out(builder.tree(), {}, links_);
    links_.shrink_to_fit();
    std::vector<std::uint32_t> next = first_route_;
    for (std::size_t at = 0; at < starts.size(); ++at) {
        const int source = network.links()[builder.tree()[starts[at]].link].source;
        places_[next[source]++] = {place[starts[at]], static_cast<std::uint32_t>(paths.sizes[at])};
    }
}

std::size_t AlternatesTo::bytes() const {
    return (4 * (first_route_.size() + links_.size())) + (8 * places_.size());
}

Alternates::Alternates(const Network& network, std::vector<AlternatesTo> by_destination)
    : links_(network.links()), by_destination_(std::move(by_destination)) {}

std::size_t Alternates::bytes() const {
    std::size_t sum = 0;
    for (const AlternatesTo& part : by_destination_)
        sum += part.bytes();
    return sum;
}

Paths Alternates::paths() const {
    Paths all;
    for (int source = 0; source < nodes(); ++source)
        for (const AlternatesTo& part : by_destination_)
            for (int choice = 0; choice < part.count(source); ++choice)
                all.add(part.route(source, choice));
    return all;
}

Alternates alternates_as_supplied(const Network& network, const Paths& paths) {
    network.check(paths);
    std::vector<std::vector<Path>> routes_to(network.nodes());
    paths.for_each([&](Path route) { routes_to[network.ends(route).target].push_back(route); });
    std::vector<AlternatesTo> parts;
    for (const std::vector<Path>& routes : routes_to) {
        Paths part;
        for (const Path route : routes)
            part.add(route);
        parts.emplace_back(network, part);
    }
    return {network, std::move(parts)};
}

void check_routes(const Network& network, const Routes& routes, const Alternates* alternates) {
    require(routes.nodes() == network.nodes() && routes.links() == network.links() &&
                (alternates == nullptr || alternates->is_of(routes)),
            "the routes must be of this network");
}

} // namespace waveplace
