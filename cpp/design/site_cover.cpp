#include "design/site_cover.h"

#include "cover/cover_search.h"

#include <algorithm>
#include <memory>
#include <utility>

namespace waveplace::design {
namespace {

// How far a mode reaches: its length, and then the number of pairs that its signal may join.
using Extent = std::pair<std::int64_t, std::int64_t>;

Extent extent_of(const Problem& problem, int mode) {
    std::int64_t pairs = 0;
    for (int from = 0; from < problem.nodes(); ++from)
        for (int to = 0; to < problem.nodes(); ++to)
            pairs += problem.may_get_to(mode, 0, from, to) ? 1 : 0;
    return {problem.modes()[mode].reach, pairs};
}

} // namespace

std::vector<int> cheapest_cover(const Problem& problem, std::span<const int> services,
                                Control& control) {
    std::vector<Extent> extents(problem.modes().size());
    for (int mode = 0; mode < std::ssize(problem.modes()); ++mode)
        extents[mode] = extent_of(problem, mode);
    const auto is_shorter = [&](int a, int b) { return extents[a] < extents[b]; };
    const auto furthest_of = [&](int service) {
        const std::vector<int>& modes = problem.modes_of(problem.tier_of(service));
        return *std::max_element(modes.begin(), modes.end(), is_shorter);
    };
    if (services.empty())
        return {};
    int mode = furthest_of(services.front());
    for (const int service : services)
        mode = std::min(mode, furthest_of(service), is_shorter);
    Optics optics = problem.optics();
    optics.reach = std::min(unlimited, problem.modes()[mode].reach);
    // The problem owns it.
    const std::shared_ptr<const SignalReach> signal(std::shared_ptr<void>(), problem.signal(mode));
    const std::size_t nodes = problem.nodes();
    std::vector<double> traffic(nodes * nodes), costs(nodes);
    for (const int service : services)
        if (const Service& ends = problem.services()[service];
            !is_shorter(mode, furthest_of(service)))
            traffic[(ends.source * nodes) + ends.target] = 1;
    for (const int node : problem.candidates())
        costs[node] = problem.site_cost(node);
    const Network network(problem.nodes(), problem.network().links(), traffic);
    const auto transport =
        std::make_shared<const Transport>(network, optics, std::span<const Rate>());
    try {
        const NodeMask none(nodes);
        const auto coverage = coverage_of_network(transport, signal, none,
                                                  transport->mask(problem.candidates()), control);
        CoverSearch search(*coverage, costs, problem.nodes(), 0);
        search.offer(none, control);
        search.improve(control);
        return marked_nodes(search.best().value_or(none));
    } catch (const Stopped&) {
        return {};
    }
}

} // namespace waveplace::design
