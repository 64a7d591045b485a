#include "paths/detours.h"

#include "paths/shortest.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <queue>
#include <set>
#include <tuple>
#include <utility>

namespace waveplace {

IntactWays::IntactWays(const Network& whole, std::span<const std::int64_t> link_lengths,
                       const Optics& optics, std::span<const Rate> rates, NodeMask sites,
                       Control& control)
    : network(whole), lengths(link_lengths.begin(), link_lengths.end()), converts(std::move(sites)),
      ways(whole.nodes()) {
    check_lengths(lengths, network.links().size());
    std::set<std::int64_t> limits;
    for (const Rate& rate : rates)
        limits.insert(rate.furthest(optics.wavelengths).reach);
    Optics limited = optics;
    for (const std::int64_t limit : limits) {
        limited.reach = limit;
        reaches.emplace_back(network, limited).least.resize(network.nodes());
        if (!reaches.back().transport.reach_binds())
            reaches.pop_back();
    }
    const std::vector<double> prices(lengths.begin(), lengths.end());
    parallel_for(ways.size(), control, [&](std::size_t index, int) {
        const int to = static_cast<int>(index);
        const Directions directions = least_length(network, lengths, to);
        ways[to].resize(network.nodes());
        for (const int node : std::span(directions.order).subspan(1)) {
            const int link = directions.link[node];
            const Way& rest = ways[to][network.links()[link].target];
            ways[to][node] = {rest.length + lengths[link], rest.hops + 1, link};
        }
        for (Reach& reach : reaches) {
            SegmentSearch search(reach.transport);
            search.run_with_loops(
                {.source = to, .converts = &converts, .prices = prices, .is_backward = true});
            for (int node = 0; node < network.nodes(); ++node) {
                const auto& found = search.ways_to(node);
                reach.least[to].push_back(
                    static_cast<float>(found.empty() ? infinity : found.front().cost));
            }
        }
    });
    control.throw_if_stopped();
}

Detours::Detours(const IntactWays& intact, Link cut)
    : intact_(intact), prices_(intact.lengths.begin(), intact.lengths.end()) {
    for (int link = 0; link < std::ssize(prices_); ++link) {
        if (intact.network.links()[link] == cut)
            prices_[cut_ = link] = infinity;
        if (intact.network.links()[link] == Link{.source = cut.target, .target = cut.source})
            prices_[cut_back_ = link] = infinity;
    }
    for (const IntactWays::Reach& reach : intact.reaches)
        searches_.emplace_back(reach.transport);
}

bool Detours::is_broken(Path route) const {
    int cuts = 0;
    for (const int link : route)
        cuts += is_cut(link) ? 1 : 0;
    return cuts > 0;
}

Path Detours::between(Link ends) {
    if (target_ != ends.target)
        aim_at(ends.target);
    route_.clear();
    for (int link = ways_[ends.source].link; link >= 0;
         link = ways_[intact_.network.links()[link].target].link)
        route_.push_back(link);
    for (std::size_t reach = 0; reach < searches_.size(); ++reach) {
        if (intact_.reaches[reach].transport.is_in_reach(route_, intact_.converts))
            break;
        if (std::vector<int> longer = shortest_within(reach, ends); !longer.empty())
            return route_ = std::move(longer);
    }
    return route_;
}

// Only the nodes whose way ran over the cut need a new one. Ties go as in least_length.
void Detours::aim_at(int target) {
    const Network& network = intact_.network;
    const std::vector<Link>& links = network.links();
    target_ = target;
    ways_ = intact_.ways[target];
    std::vector<int> stranded;
    const auto strand = [&](int link) {
        if (link >= 0 && ways_[links[link].source].link == link) {
            stranded.push_back(links[link].source);
            ways_[stranded.back()].link = -1;
        }
    };
    strand(cut_);
    strand(cut_back_);
    for (std::size_t done = 0; done < stranded.size();)
        for (const int link : network.entering(stranded[done++]))
            strand(link);

    using Offer = std::tuple<std::int64_t, int, int, int>; // length, hops, next node, link
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    const auto has_way = [&](int node) { return node == target || ways_[node].link >= 0; };
    const auto offer = [&](int link) {
        const auto [from, to] = links[link];
        if (!is_cut(link) && has_way(to) && !has_way(from))
            offers.emplace(ways_[to].length + intact_.lengths[link], ways_[to].hops + 1, to, link);
    };
    for (const int node : stranded)
        for (const int link : network.leaving(node))
            offer(link);
    while (!offers.empty()) {
        const auto [length, hops, next, link] = offers.top();
        offers.pop();
        if (has_way(links[link].source))
            continue;
        ways_[links[link].source] = {length, hops, link};
        for (const int before : network.entering(links[link].source))
            offer(before);
    }
}

std::vector<int> Detours::shortest_within(std::size_t reach, Link ends) {
    const SegmentSearch::Query query{.source = ends.source,
                                     .converts = &intact_.converts,
                                     .prices = prices_,
                                     .target = ends.target,
                                     .ahead = intact_.reaches[reach].least[ends.target]};
    if (std::isinf(query.ahead[ends.source]))
        return {};
    SegmentSearch& search = searches_[reach];
    std::vector<int> route = search.find_exactly(query);
    if (route.empty() && search.ever_gave_up()) { // the quick search may still find a way
        search.run(query);
        if (!search.ways_to(ends.target).empty())
            search.trace(search.ways_to(ends.target).front(), route);
    }
    return route;
}

} // namespace waveplace
