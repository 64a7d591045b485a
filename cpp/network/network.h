#pragma once

#include "network/routes.h"

#include <span>
#include <vector>

namespace waveplace {

// A network and what it must carry.
class Network {
public:
    // `traffic` is row-major, by source and then destination, and must outlive the Network.
    Network(int nodes, std::vector<Link> links, std::span<const double> traffic);

    [[nodiscard]] int nodes() const { return static_cast<int>(entering_.size()); }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] const std::vector<int>& entering(int node) const { return entering_[node]; }
    [[nodiscard]] const std::vector<int>& leaving(int node) const { return leaving_[node]; }
    // The link from one node to another. It must exist.
    [[nodiscard]] int link(int from, int to) const;
    [[nodiscard]] Link ends(std::span<const int> route) const {
        return {.source = links_[route.front()].source, .target = links_[route.back()].target};
    }
    [[nodiscard]] double traffic(int source, int destination) const {
        return traffic_[(source * entering_.size()) + destination];
    }

    // Requires each route to be a path of this network, without loops. The routes of a damaged
    // file come here, so users see the messages of these two.
    void check(const Paths& paths) const;
    // Requires such routes to serve every pair with traffic, and none twice.
    void check_one_for_each_pair(const Paths& paths) const;

private:
    std::vector<Link> links_;
    std::vector<std::vector<int>> entering_;
    std::vector<std::vector<int>> leaving_;
    std::span<const double> traffic_;
};

// Each destination's steps follow the order of the paths.
Routes route_as_supplied(const Network& network, const Paths& paths);

// Gives the routes of these trees the network's traffic.
void take_traffic(const Network& network, std::vector<Tree>& trees);

// The routes of these trees with the network's traffic, just as route_as_supplied would make them
// from their paths. So they give the same sums after they have been saved and loaded.
Routes tidy_routes(const Network& network, std::vector<Tree> trees);

} // namespace waveplace
