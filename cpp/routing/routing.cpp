#include "routing/routing.h"

#include "support/require.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace waveplace {
namespace {

// Keeps only the steps that some traffic uses.
Tree make_tree(const Demand& demand, const Directions& directions, int destination) {
    const auto next_node = [&](int node) { return demand.links()[directions.link[node]].target; };
    std::vector<double> traffic(demand.nodes());
    std::vector<char> used(demand.nodes());
    std::size_t size = 1;
    for (auto rank = std::ssize(directions.order) - 1; rank > 0; --rank) {
        const int node = directions.order[rank];
        traffic[node] = demand.traffic(node, destination);
        if (traffic[node] > 0 || used[node] != 0) {
            used[node] = used[next_node(node)] = 1;
            ++size;
        }
    }
    Tree tree{{.next = 0, .link = -1, .traffic = 0}};
    tree.reserve(size);
    std::vector<int> step_at(demand.nodes());
    for (const int node : directions.order) {
        if (node == destination || used[node] == 0)
            continue;
        step_at[node] = static_cast<int>(tree.size());
        tree.push_back({step_at[next_node(node)], directions.link[node], traffic[node]});
    }
    return tree;
}

int first_stranded(const Demand& demand, const Directions& directions, int destination) {
    for (int node = 0; node < demand.nodes(); ++node)
        if (directions.link[node] < 0 && node != destination &&
            demand.traffic(node, destination) > 0)
            return node;
    return -1;
}

} // namespace

Demand::Demand(int nodes, std::vector<Link> links, std::span<const double> traffic)
    : links_(std::move(links)), traffic_(traffic) {
    require(nodes >= 1 && traffic.size() == static_cast<std::size_t>(nodes) * nodes,
            "traffic must be an N x N array");
    require(std::ranges::all_of(traffic, [](double load) { return load >= 0 && load < infinity; }),
            "traffic must be finite and not negative");
    entering_.resize(nodes);
    for (int index = 0; index < std::ssize(links_); ++index) {
        const auto [source, target] = links_[index];
        require(source >= 0 && source < nodes && target >= 0 && target < nodes && source != target,
                "a link must join two different nodes of the network");
        entering_[target].push_back(index);
    }
    // So that routes depend on the order of the nodes, and never on that of the links.
    for (auto& entering : entering_)
        std::ranges::stable_sort(entering, {}, [&](int link) { return links_[link].source; });
}

Directions fewest_hops(const Demand& demand, int destination) {
    Directions found{{destination}, std::vector<int>(demand.nodes(), -1)};
    std::vector<int> hops(demand.nodes(), -1);
    hops[destination] = 0;
    for (std::size_t rank = 0; rank < found.order.size(); ++rank) {
        const int node = found.order[rank];
        for (const int link : demand.entering(node)) {
            const int from = demand.links()[link].source;
            if (hops[from] < 0) {
                hops[from] = hops[node] + 1;
                found.link[from] = link;
                found.order.push_back(from);
            } else if (hops[from] > hops[node] && node < demand.links()[found.link[from]].target) {
                found.link[from] = link;
            }
        }
    }
    return found;
}

Directions least_length(const Demand& demand, std::span<const std::int64_t> lengths,
                        int destination) {
    using Offer = std::tuple<std::int64_t, int, int, int>; // length, hops, next node, link
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    Directions found{{}, std::vector<int>(demand.nodes(), -1)};
    const auto is_open = [&](int node) { return node != destination && found.link[node] < 0; };
    const auto settle = [&](int node, std::int64_t length, int hops) {
        found.order.push_back(node);
        for (const int link : demand.entering(node))
            if (is_open(demand.links()[link].source))
                offers.emplace(length + lengths[link], hops + 1, node, link);
    };
    settle(destination, 0, 0);
    while (!offers.empty()) {
        const auto [length, hops, next, link] = offers.top();
        offers.pop();
        if (const int node = demand.links()[link].source; is_open(node)) {
            found.link[node] = link;
            settle(node, length, hops);
        }
    }
    return found;
}

Routes route_along(const Demand& demand, Control& control,
                   const std::function<Directions(int)>& directions_to) {
    std::vector<Tree> trees(demand.nodes());
    std::vector<int> stranded(demand.nodes());
    const bool complete = parallel_for(trees.size(), control, [&](std::size_t index, int) {
        const int destination = static_cast<int>(index);
        const Directions directions = directions_to(destination);
        stranded[index] = first_stranded(demand, directions, destination);
        trees[index] = make_tree(demand, directions, destination);
    });
    control.rethrow();
    require(complete, "routing was stopped");
    for (int destination = 0; destination < demand.nodes(); ++destination)
        if (stranded[destination] >= 0)
            throw NoRoute(stranded[destination], destination);
    return {demand.links(), std::move(trees)};
}

Routes route_as_supplied(const Demand& demand, std::span<const int> paths,
                         std::span<const int> sizes) {
    const auto& links = demand.links();
    std::vector<Tree> trees(demand.nodes(), {{.next = 0, .link = -1, .traffic = 0}});
    std::vector<std::unordered_map<std::int64_t, int>> step_before(demand.nodes());
    std::vector<int> visitor(demand.nodes(), -1);
    for (int route = 0; route < std::ssize(sizes); ++route) {
        require(sizes[route] >= 1 && sizes[route] <= std::ssize(paths), "bad route size");
        const auto path = paths.first(sizes[route]);
        paths = paths.subspan(path.size());
        require(std::ranges::all_of(path, [&](int i) { return i >= 0 && i < std::ssize(links); }),
                "link out of range");
        const int destination = links[path.back()].target;
        Tree& tree = trees[destination];
        int node = destination;
        int at = 0;
        visitor[node] = route;
        for (auto hop = std::ssize(path) - 1; hop >= 0; --hop) {
            const int link = path[hop];
            require(links[link].target == node && visitor[links[link].source] != route,
                    "a route must be a path without loops");
            node = links[link].source;
            visitor[node] = route;
            const auto [entry, is_new] = step_before[destination].try_emplace(
                (at * std::ssize(links)) + link, static_cast<int>(tree.size()));
            if (is_new)
                tree.push_back({.next = at, .link = link, .traffic = 0});
            at = entry->second;
        }
        tree[at].traffic = demand.traffic(node, destination);
    }
    return {links, std::move(trees)};
}

} // namespace waveplace
