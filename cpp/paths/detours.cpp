#include "paths/detours.h"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <set>
#include <utility>

namespace waveplace {

Detours::Detours(const Network& network, std::span<const std::int64_t> lengths, Link cut,
                 const Optics& optics, std::span<const Rate> rates, NodeMask converts)
    : network_(network), converts_(std::move(converts)), lengths_(lengths.begin(), lengths.end()),
      prices_(lengths.begin(), lengths.end()) {
    const Link back{.source = cut.target, .target = cut.source};
    for (std::size_t link = 0; link < lengths_.size(); ++link)
        if (network.links()[link] == cut || network.links()[link] == back) {
            lengths_[link] = -1;
            prices_[link] = std::numeric_limits<double>::infinity();
        }
    std::set<std::int64_t> limits;
    for (const Rate& rate : rates)
        limits.insert(rate.furthest(optics.wavelengths).reach);
    Optics limited = optics;
    for (const std::int64_t limit : limits) {
        limited.reach = limit;
        reaches_.emplace_back(network, limited);
    }
}

bool Detours::is_broken(std::span<const int> route) const {
    return std::any_of(route.begin(), route.end(), [&](int link) { return lengths_[link] < 0; });
}

std::vector<int> Detours::between(Link ends) {
    if (directions_.order.empty() || directions_.order.front() != ends.target)
        aim_at(ends.target);
    std::vector<int> shortest;
    for (int node = ends.source; directions_.link[node] >= 0;
         node = network_.links()[shortest.back()].target)
        shortest.push_back(directions_.link[node]);
    for (Reach& reach : reaches_) {
        if (reach.transport.is_in_reach(shortest, converts_))
            break;
        if (std::vector<int> longer = shortest_within(reach, ends); !longer.empty())
            return longer;
    }
    return shortest;
}

void Detours::aim_at(int target) {
    directions_ = least_length(network_, lengths_, target);
    ahead_.assign(network_.nodes(), 0);
    for (const int node : directions_.order)
        if (const int link = directions_.link[node]; link >= 0)
            ahead_[node] =
                static_cast<float>(prices_[link] + ahead_[network_.links()[link].target]);
}

std::vector<int> Detours::shortest_within(Reach& reach, Link ends) const {
    const SegmentSearch::Query query{.source = ends.source,
                                     .converts = &converts_,
                                     .prices = prices_,
                                     .target = ends.target,
                                     .ahead = ahead_};
    SegmentSearch& search = reach.search;
    std::vector<int> route = search.find_exactly(query);
    if (route.empty() && search.ever_gave_up()) { // the quick search may still find a way
        search.run(query);
        if (!search.ways_to(ends.target).empty())
            search.trace(search.ways_to(ends.target).front(), route);
    }
    return route;
}

} // namespace waveplace
