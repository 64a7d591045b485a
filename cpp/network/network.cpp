#include "network/network.h"

#include "network/trees.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Network::Network(int nodes, std::vector<Link> links, std::span<const double> traffic)
    : links_(std::move(links)), traffic_(traffic) {
    require(nodes >= 1 && traffic.size() == static_cast<std::size_t>(nodes) * nodes,
            "traffic must be an N x N array");
    require(std::all_of(traffic.begin(), traffic.end(),
                        [](double load) { return load >= 0 && load < infinity; }),
            "traffic must be finite and not negative");
    entering_.resize(nodes);
    leaving_.resize(nodes);
    for (int index = 0; index < std::ssize(links_); ++index) {
        const auto [source, target] = links_[index];
        require(source >= 0 && source < nodes && target >= 0 && target < nodes && source != target,
                "a link must join two different nodes of the network");
        entering_[target].push_back(index);
    }
    // So that routes depend on the order of the nodes, and never on that of the links.
    for (auto& entering : entering_)
        std::sort(entering.begin(), entering.end(), [&](int a, int b) {
            return std::pair(links_[a].source, a) < std::pair(links_[b].source, b);
        });
    for (const auto& entering : entering_)
        for (const int link : entering)
            leaving_[links_[link].source].push_back(link);
}

int Network::link(int from, int to) const {
    const auto found = std::find_if(leaving_[from].begin(), leaving_[from].end(),
                                    [&](int link) { return links_[link].target == to; });
    require(found != leaving_[from].end(), "no link leads from the one node to the other");
    return *found;
}

void Network::check(const Paths& paths) const {
    std::size_t links = 0;
    for (const int size : paths.sizes) {
        require(size >= 1, "A route has no links.");
        links += size;
    }
    const auto is_link = [&](int link) { return link >= 0 && link < std::ssize(links_); };
    require(links == paths.links.size() &&
                std::all_of(paths.links.begin(), paths.links.end(), is_link),
            "The routes are not made of the network's links.");
    std::vector<const int*> visitor(nodes()); // by node: the last route that came by
    paths.for_each([&](std::span<const int> route) {
        int node = ends(route).source;
        visitor[node] = route.data();
        for (const int link : route) {
            require(links_[link].source == node && visitor[links_[link].target] != route.data(),
                    "A route has a gap or a loop.");
            node = links_[link].target;
            visitor[node] = route.data();
        }
    });
}

void Network::check_one_for_each_pair(const Paths& paths) const {
    std::vector<bool> is_served(traffic_.size());
    paths.for_each([&](std::span<const int> route) {
        const auto [source, destination] = ends(route);
        const std::size_t pair = (source * entering_.size()) + destination;
        require(!is_served[pair], "A pair has two first routes.");
        is_served[pair] = true;
    });
    for (std::size_t pair = 0; pair < traffic_.size(); ++pair)
        require(is_served[pair] || traffic_[pair] == 0, "A pair with traffic has no route.");
}

Routes route_as_supplied(const Network& network, const Paths& paths) {
    network.check(paths);
    std::vector<TreeBuilder> builders(network.nodes());
    paths.for_each([&](Path route) {
        const auto [source, destination] = network.ends(route);
        builders[destination].add(route, network.traffic(source, destination));
    });
    std::vector<Tree> trees;
    trees.reserve(builders.size());
    for (TreeBuilder& builder : builders)
        trees.push_back(std::exchange(builder, {}).tree());
    return {network.links(), std::move(trees)};
}

void take_traffic(const Network& network, std::vector<Tree>& trees) {
    for (int destination = 0; destination < network.nodes(); ++destination)
        for (Step& step : trees[destination])
            if (step.traffic > 0)
                step.traffic = network.traffic(network.links()[step.link].source, destination);
}

Routes tidy_routes(const Network& network, std::vector<Tree> trees) {
    take_traffic(network, trees);
    for (Tree& tree : trees)
        tree = tidied(tree, network.links(), network.nodes());
    return {network.links(), std::move(trees)};
}

} // namespace waveplace
