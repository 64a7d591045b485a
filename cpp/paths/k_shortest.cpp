#include "paths/k_shortest.h"

#include "network/optics.h"
#include "paths/route_lister.h"
#include "support/require.h"

#include <algorithm>
#include <atomic>
#include <new>
#include <utility>

namespace waveplace {

Alternates find_alternates(const Network& network, const Routes& routes,
                           std::span<const std::int64_t> lengths, int count, double most_bytes,
                           Control& control) {
    check_routes(network, routes, nullptr);
    require(count >= 1 && most_bytes >= 0, "the count must be positive, and so must the memory");
    check_lengths(lengths, network.links().size());
    std::vector<AlternatesTo> parts(network.nodes());
    std::atomic<std::size_t> bytes = 0;
    parallel_for(parts.size(), control, [&](std::size_t destination, int) {
        RouteLister lister(network, lengths, static_cast<int>(destination));
        Paths found;
        routes.paths_to(static_cast<int>(destination)).for_each([&](Path first) {
            lister.start(first);
            for (int kept = 0; kept < count;) {
                // A look at the clock costs a good part of what a route does.
                if (found.sizes.size() % 16 == 0 && control.stopped())
                    break;
                const Path route = lister.next();
                if (route.empty())
                    break;
                if (std::equal(route.begin(), route.end(), first.begin(), first.end()))
                    continue;
                found.add(route);
                ++kept;
                // Each thread holds its routes in full, and in a tree as it files them.
                const std::size_t unfiled = 32 * found.links.size() * control.threads();
                if (static_cast<double>(bytes + unfiled) > most_bytes)
                    throw std::bad_alloc();
            }
        });
        parts[destination] = {network, found};
        bytes += parts[destination].bytes();
    });
    control.throw_if_stopped();
    return {network, std::move(parts)};
}

} // namespace waveplace
