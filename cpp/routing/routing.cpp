#include "routing/routing.h"

#include "support/require.h"

#include <algorithm>
#include <queue>
#include <tuple>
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

int Demand::link(int from, int to) const {
    return *std::find_if(leaving_[from].begin(), leaving_[from].end(),
                         [&](int link) { return links_[link].target == to; });
}

void Demand::check(const Paths& paths) const {
    std::size_t links = 0;
    for (const int size : paths.sizes) {
        require(size >= 1, "a route needs at least one link");
        links += size;
    }
    const auto is_link = [&](int link) { return link >= 0 && link < std::ssize(links_); };
    require(links == paths.links.size() &&
                std::all_of(paths.links.begin(), paths.links.end(), is_link),
            "the routes must be made of the network's links");
    std::vector<const int*> visitor(nodes()); // by node: the last route that came by
    paths.for_each([&](std::span<const int> route) {
        int node = ends(route).source;
        visitor[node] = route.data();
        for (const int link : route) {
            require(links_[link].source == node && visitor[links_[link].target] != route.data(),
                    "a route must be a path without loops");
            node = links_[link].target;
            visitor[node] = route.data();
        }
    });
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
            if (lengths[link] >= 0 && is_open(demand.links()[link].source))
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

Routes route_as_supplied(const Demand& demand, const Paths& paths) {
    demand.check(paths);
    std::vector<Tree> trees(demand.nodes(), {{.next = 0, .link = -1, .traffic = 0}});
    // By destination and step: the steps that lead into it form a list.
    struct Branches {
        int first = 0;
        int sibling = 0;
    };
    std::vector<std::vector<Branches>> branches(demand.nodes(), std::vector<Branches>(1));
    paths.for_each([&](std::span<const int> route) {
        const auto [source, destination] = demand.ends(route);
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
        tree[at].traffic = demand.traffic(source, destination);
    });
    return {demand.links(), std::move(trees)};
}

} // namespace waveplace
