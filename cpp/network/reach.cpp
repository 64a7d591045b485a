#include "network/reach.h"

#include "support/require.h"

#include <algorithm>

namespace waveplace {

std::vector<std::int64_t> pairs_out_of_reach(const Routes& routes, const Optics& optics,
                                             std::span<const int> converters) {
    optics.check(routes.links().size());
    std::vector<char> converts(routes.nodes());
    for (const int node : converters) {
        require(node >= 0 && node < routes.nodes() && converts[node] == 0,
                "converters must be distinct nodes of the network");
        converts[node] = 1;
    }
    std::vector<std::int64_t> pairs;
    // By step: how far its light must go to the next converter. An excess is never forgotten.
    std::vector<std::int64_t> ahead;
    for (int destination = 0; destination < routes.nodes(); ++destination) {
        const Tree& tree = routes.trees()[destination];
        ahead.assign(tree.size(), 0);
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const int node = routes.links()[tree[at].link].source;
            const std::int64_t length = optics.length[tree[at].link] + ahead[tree[at].next];
            const bool too_long = length > optics.reach;
            ahead[at] = converts[node] != 0 && !too_long ? 0 : length;
            if (too_long && tree[at].traffic > 0)
                pairs.push_back((std::int64_t{node} * routes.nodes()) + destination);
        }
    }
    std::sort(pairs.begin(), pairs.end());
    return pairs;
}

} // namespace waveplace
