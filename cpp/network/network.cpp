#include "network/network.h"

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
    return *std::find_if(leaving_[from].begin(), leaving_[from].end(),
                         [&](int link) { return links_[link].target == to; });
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
    std::vector<Tree> trees(network.nodes(), {{.next = 0, .link = -1, .traffic = 0}});
    // By destination and step: the steps that lead into it form a list.
    struct Branches {
        int first = 0;
        int sibling = 0;
    };
    std::vector<std::vector<Branches>> branches(network.nodes(), std::vector<Branches>(1));
    paths.for_each([&](std::span<const int> route) {
        const auto [source, destination] = network.ends(route);
        Tree& tree = trees[destination];
        std::vector<Branches>& into = branches[destination];
        int at = 0;
        for (auto link = route.rbegin(); link != route.rend(); ++link) {
            int step = into[at].first;
            while (step != 0 && tree[step].link != *link)
                step = into[step].sibling;
            if (step == 0) {
                step = static_cast<int>(tree.size());
                tree.push_back({.next = at, .link = *link, .traffic = 0});
                into.push_back({.first = 0, .sibling = std::exchange(into[at].first, step)});
            }
            at = step;
        }
        tree[at].traffic = network.traffic(source, destination);
    });
    return {network.links(), std::move(trees)};
}

} // namespace waveplace
