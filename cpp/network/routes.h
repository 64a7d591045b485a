#pragma once

#include "support/control.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

struct Link {
    int source;
    int target;

    bool operator==(const Link&) const = default;
};

// The links of a route, from its source.
using Path = std::span<const int>;

// Any number of routes, written out in full.
struct Paths {
    std::vector<int> links; // of one route after another, each from its source
    std::vector<int> sizes; // by route: how many links it has

    void add(std::span<const int> route) {
        links.insert(links.end(), route.begin(), route.end());
        sizes.push_back(static_cast<int>(route.size()));
    }

    template <class Visit>
    void for_each(Visit visit) const {
        std::span<const int> rest = links;
        for (const int size : sizes) {
            visit(rest.first(size));
            rest = rest.subspan(size);
        }
    }
};

// One hop towards a tree's destination. It stands at its link's source node.
struct Step {
    int next;       // the step that follows, always earlier in the tree
    int link;       // -1 for step 0, which stands for the destination itself
    double traffic; // of the route that starts here; 0 if routes only pass through
};

// The routes to one destination, sharing their common tails. Memory therefore grows with the
// number of routes and not with their length. Supplied routes may visit a node in several steps.
using Tree = std::vector<Step>;

// By node: the step at which its route starts, or 0 if it has none.
std::vector<int> starts_by_source(const Tree& tree, std::span<const Link> links, int nodes);

// Makes `route` the links from a step to the destination.
inline void read_route(const Tree& tree, int step, std::vector<int>& route) {
    for (route.clear(); step != 0; step = tree[step].next)
        route.push_back(tree[step].link);
}

// Every route that carries traffic: one tree for each node, in node order. Immutable.
class Routes {
public:
    Routes(std::vector<Link> links, std::vector<Tree> trees);

    [[nodiscard]] int nodes() const { return static_cast<int>(trees_.size()); }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] const std::vector<Tree>& trees() const { return trees_; }
    [[nodiscard]] const std::vector<double>& link_traffic() const { return link_traffic_; }
    [[nodiscard]] double total_traffic() const { return total_traffic_; }
    [[nodiscard]] std::size_t steps() const { return steps_; }
    // The sum of every step's distance to its destination: the size of a walk along all routes.
    [[nodiscard]] double hops() const { return hops_; }

    // Row-major, by source and then destination.
    [[nodiscard]] std::vector<double> traffic() const;
    // The nodes from source to destination; empty if that pair has no traffic.
    [[nodiscard]] std::vector<int> path(int source, int destination) const;
    // The routes to one destination, by source.
    [[nodiscard]] Paths paths_to(int destination) const;
    // All the routes, from which route_as_supplied makes these again.
    [[nodiscard]] Paths paths() const;
    // The same routes, with the traffic of only those that cross one of these links.
    [[nodiscard]] Routes through(const std::vector<int>& links) const;

private:
    std::vector<Link> links_;
    std::vector<Tree> trees_;
    std::vector<double> link_traffic_;
    double total_traffic_ = 0;
    std::size_t steps_ = 0;
    double hops_ = 0;
};

// Splits the trees into runs that threads can share. The split ignores the number of threads,
// so that sums are taken in one order and round the same way.
class TreeChunks {
public:
    explicit TreeChunks(const Routes& routes, std::size_t most = 64);

    [[nodiscard]] std::size_t size() const { return count_; }
    [[nodiscard]] std::span<const Tree> operator[](std::size_t chunk) const;

private:
    std::span<const Tree> trees_;
    std::size_t count_;
};

} // namespace waveplace
