#include "simulation/arrivals.h"

#include "support/require.h"

#include <numeric>

namespace waveplace {

Arrivals::Arrivals(const Routes& routes) {
    require(routes.total_traffic() > 0 && routes.total_traffic() < infinity,
            "the routes must carry traffic");
    require(routes.nodes() <= 1 << 15, "too many nodes");
    starts_.reserve(routes.steps());
    keep_.reserve(routes.steps());
    for (int destination = 0; destination < routes.nodes(); ++destination) {
        const Tree& tree = routes.trees()[destination];
        std::vector<std::uint16_t> hops(tree.size());
        for (int step = 1; step < std::ssize(tree); ++step) {
            hops[step] = static_cast<std::uint16_t>(hops[tree[step].next] + 1);
            if (tree[step].traffic > 0) {
                starts_.push_back({step, static_cast<std::uint16_t>(destination), hops[step]});
                keep_.push_back(tree[step].traffic / routes.total_traffic());
            }
        }
    }
    alias_.resize(starts_.size());
    std::iota(alias_.begin(), alias_.end(), 0);

    // Each light route gives the rest of its slot to a heavy one, which may then be light itself.
    // Whatever rounding leaves over is its own alias.
    std::vector<int> light;
    std::vector<int> heavy;
    for (const int route : alias_) {
        keep_[route] *= static_cast<double>(starts_.size());
        (keep_[route] < 1 ? light : heavy).push_back(route);
    }
    while (!light.empty() && !heavy.empty()) {
        const int giver = light.back();
        const int taker = heavy.back();
        light.pop_back();
        alias_[giver] = taker;
        keep_[taker] -= 1 - keep_[giver];
        if (keep_[taker] < 1) {
            heavy.pop_back();
            light.push_back(taker);
        }
    }
}

} // namespace waveplace
