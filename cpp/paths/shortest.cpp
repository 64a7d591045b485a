#include "paths/shortest.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

// Keeps only the steps that some traffic uses.
Tree make_tree(const Network& network, const Directions& directions, int destination) {
    const auto next_node = [&](int node) { return network.links()[directions.link[node]].target; };
    std::vector<double> traffic(network.nodes());
    std::vector<char> used(network.nodes());
    std::size_t size = 1;
    for (auto rank = std::ssize(directions.order) - 1; rank > 0; --rank) {
        const int node = directions.order[rank];
        traffic[node] = network.traffic(node, destination);
        if (traffic[node] > 0 || used[node] != 0) {
            used[node] = used[next_node(node)] = 1;
            ++size;
        }
    }
    Tree tree{{.next = 0, .link = -1, .traffic = 0}};
    tree.reserve(size);
    std::vector<int> step_at(network.nodes());
    for (const int node : directions.order) {
        if (node == destination || used[node] == 0)
            continue;
        step_at[node] = static_cast<int>(tree.size());
        tree.push_back({step_at[next_node(node)], directions.link[node], traffic[node]});
    }
    return tree;
}

int first_stranded(const Network& network, const Directions& directions, int destination) {
    for (int node = 0; node < network.nodes(); ++node)
        if (directions.link[node] < 0 && node != destination &&
            network.traffic(node, destination) > 0)
            return node;
    return -1;
}

} // namespace

Directions fewest_hops(const Network& network, int destination) {
    Directions found{{destination}, std::vector<int>(network.nodes(), -1)};
    std::vector<int> hops(network.nodes(), -1);
    hops[destination] = 0;
    for (std::size_t rank = 0; rank < found.order.size(); ++rank) {
        const int node = found.order[rank];
        for (const int link : network.entering(node)) {
            const int from = network.links()[link].source;
            if (hops[from] < 0) {
                hops[from] = hops[node] + 1;
                found.link[from] = link;
                found.order.push_back(from);
            } else if (hops[from] > hops[node] && node < network.links()[found.link[from]].target) {
                found.link[from] = link;
            }
        }
    }
    return found;
}

Directions least_length(const Network& network, std::span<const std::int64_t> lengths,
                        int destination) {
    using Offer = std::tuple<std::int64_t, int, int, int>; // length, hops, next node, link
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    Directions found{{}, std::vector<int>(network.nodes(), -1)};
    const auto is_open = [&](int node) { return node != destination && found.link[node] < 0; };
    const auto settle = [&](int node, std::int64_t length, int hops) {
        found.order.push_back(node);
        for (const int link : network.entering(node))
            if (lengths[link] >= 0 && is_open(network.links()[link].source))
                offers.emplace(length + lengths[link], hops + 1, node, link);
    };
    settle(destination, 0, 0);
    while (!offers.empty()) {
        const auto [length, hops, next, link] = offers.top();
        offers.pop();
        if (const int node = network.links()[link].source; is_open(node)) {
            found.link[node] = link;
            settle(node, length, hops);
        }
    }
    return found;
}

std::vector<std::int64_t> distances_to(const Network& network,
                                       std::span<const std::int64_t> lengths, int destination,
                                       std::int64_t without_route) {
    std::vector<std::int64_t> distances(network.nodes(), without_route);
    const Directions directions = least_length(network, lengths, destination);
    for (const int node : directions.order) {
        const int link = directions.link[node];
        distances[node] = link < 0 ? 0 : lengths[link] + distances[network.links()[link].target];
    }
    return distances;
}

std::vector<Tree> trees_along(const Network& network, Control& control,
                              const std::function<Directions(int)>& directions_to) {
    std::vector<Tree> trees(network.nodes());
    std::vector<int> stranded(network.nodes());
    const bool complete = parallel_for(trees.size(), control, [&](std::size_t index, int) {
        const int destination = static_cast<int>(index);
        const Directions directions = directions_to(destination);
        stranded[index] = first_stranded(network, directions, destination);
        trees[index] = make_tree(network, directions, destination);
    });
    control.rethrow();
    if (!complete)
        throw Stopped();
    for (int destination = 0; destination < network.nodes(); ++destination)
        if (stranded[destination] >= 0)
            throw NoRoute(stranded[destination], destination);
    return trees;
}

Routes route_along(const Network& network, Control& control,
                   const std::function<Directions(int)>& directions_to) {
    return {network.links(), trees_along(network, control, directions_to)};
}

} // namespace waveplace
