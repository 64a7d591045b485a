#include "proof/open_ring.h"

#include "support/probability.h"

#include <algorithm>
#include <utility>

namespace waveplace {

std::vector<int> ring_order(const Routes& routes) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links())
        for (const auto& [from, to] : {std::pair(source, target), std::pair(target, source)}) {
            if (std::count(neighbours[from].begin(), neighbours[from].end(), to) == 0)
                neighbours[from].push_back(to);
            if (neighbours[from].size() > 2)
                return {};
        }
    const auto start =
        std::min_element(neighbours.begin(), neighbours.end(),
                         [](const auto& a, const auto& b) { return a.size() < b.size(); });
    std::vector<int> order;
    std::vector<char> seen(neighbours.size());
    for (int node = static_cast<int>(start - neighbours.begin()); seen[node] == 0;) {
        seen[node] = 1;
        order.push_back(node);
        for (const int next : neighbours[order.back()])
            if (seen[next] == 0)
                node = next;
    }
    return order.size() == neighbours.size() && order.size() > 2 ? order : std::vector<int>{};
}

OpenRing::OpenRing(const Model& model, const Candidates& candidates, const std::vector<int>& order,
                   int origin)
    : n(static_cast<int>(order.size())) {
    const Routes& routes = model.routes();
    const auto node_at = [&](int at) { return order[(origin + at) % n]; };
    std::vector<int> position(n);
    for (int at = 0; at < n; ++at)
        position[node_at(at)] = at;
    const auto way_of = [&](Link link) {
        return node_at(position[link.source] + 1) == link.target ? 0 : 1;
    };

    ways.fill({SquareMatrix(n + 1), SquareMatrix(n + 1)});
    std::array<std::vector<int>, 2> link_after;
    link_after.fill(std::vector<int>(n, -1));
    for (int index = 0; index < std::ssize(routes.links()); ++index) {
        const Link link = routes.links()[index];
        const int way = way_of(link);
        link_after[way][position[way == 0 ? link.source : link.target]] = index;
    }
    for (int way = 0; way < 2; ++way)
        for (int from = 0; from < n; ++from) {
            double behind = 0;
            Segment segment;
            for (int at = from; at < n && link_after[way][at] >= 0; ++at) {
                if (candidates.is_installed(node_at(at)))
                    behind = either(behind, model.segment_blocking(std::exchange(segment, {})));
                segment = model.extended(segment, link_after[way][at]);
                ways[way].blocked[from][at + 1] = either(behind, model.segment_blocking(segment));
            }
        }
    for (int destination = 0; destination < n; ++destination)
        for (const Step& step : routes.trees()[destination])
            if (step.traffic > 0) {
                const Link link = routes.links()[step.link];
                const int way = way_of(link);
                const std::array ends{position[link.source], position[destination]};
                const int end = ends[1 - way] == 0 ? n : ends[1 - way];
                ways[way].share[ends[way]][end] += step.traffic / routes.total_traffic();
            }
}

} // namespace waveplace
