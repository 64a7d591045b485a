#include "design/site_cover.h"

#include "cover/cover_search.h"

#include <algorithm>
#include <memory>

namespace waveplace::design {

std::vector<int> cheapest_cover(const Problem& problem, std::span<const int> services,
                                Control& control) {
    const auto reach_of = [&](int service) {
        std::int64_t longest = 0;
        for (const int mode : problem.modes_of(problem.tier_of(service)))
            longest = std::max(longest, problem.modes()[mode].reach);
        return longest;
    };
    Optics optics = problem.optics();
    optics.reach = unlimited;
    for (const int service : services)
        optics.reach = std::min(optics.reach, reach_of(service));
    const std::size_t nodes = problem.nodes();
    std::vector<double> traffic(nodes * nodes), costs(nodes);
    for (const int service : services)
        if (const Service& ends = problem.services()[service]; reach_of(service) == optics.reach)
            traffic[(ends.source * nodes) + ends.target] = 1;
    for (const int node : problem.candidates())
        costs[node] = problem.site_cost(node);
    const Network network(problem.nodes(), problem.network().links(), traffic);
    const auto transport =
        std::make_shared<const Transport>(network, optics, std::span<const Rate>());
    try {
        const NodeMask none(nodes);
        const auto coverage =
            coverage_of_network(transport, none, transport->mask(problem.candidates()), control);
        CoverSearch search(*coverage, costs, problem.nodes(), 0);
        search.offer(none, control);
        search.improve(control);
        return marked_nodes(search.best().value_or(none));
    } catch (const Stopped&) {
        return {};
    }
}

} // namespace waveplace::design
