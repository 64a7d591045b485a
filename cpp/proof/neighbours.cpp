#include "proof/neighbours.h"

#include "support/require.h"

namespace waveplace {
namespace {

// Keeps each node's hops to the nearest of some centres.
class Catchments {
public:
    Catchments(const Routes& routes, const Candidates& candidates)
        : candidates_(candidates), neighbours_(routes.nodes()),
          hops_(routes.nodes(), routes.nodes()) {
        for (const auto [source, target] : routes.links()) {
            neighbours_[source].push_back(target);
            neighbours_[target].push_back(source);
        }
    }

    [[nodiscard]] int hops(int candidate) const { return hops_[candidates_.node(candidate)]; }

    // Returns the candidates that are nearer to it than to any earlier centre, nearest first.
    std::vector<int> add_centre(int centre) {
        std::vector<int> queue{candidates_.node(centre)}, taken;
        hops_[queue[0]] = 0;
        for (std::size_t at = 0; at < queue.size(); ++at) {
            const int node = queue[at];
            if (candidates_.candidate_at(node) >= 0)
                taken.push_back(candidates_.candidate_at(node));
            for (const int other : neighbours_[node])
                if (hops_[other] > hops_[node] + 1) {
                    hops_[other] = hops_[node] + 1;
                    queue.push_back(other);
                }
        }
        return taken;
    }

private:
    const Candidates& candidates_;
    std::vector<std::vector<int>> neighbours_;
    std::vector<int> hops_;
};

} // namespace

// Each new centre is the candidate farthest from all earlier ones.
std::vector<int> group_candidates(const Routes& routes, const Candidates& candidates, int groups) {
    Catchments catchments(routes, candidates);
    std::vector<int> group_of(candidates.size());
    for (int group = 0; group < groups && group < candidates.size(); ++group) {
        int centre = 0;
        for (int candidate = 0; candidate < candidates.size(); ++candidate)
            if (catchments.hops(candidate) > catchments.hops(centre))
                centre = candidate;
        for (const int candidate : catchments.add_centre(centre))
            group_of[candidate] = group;
    }
    return group_of;
}

std::vector<int> nearest_candidates(const Routes& routes, const Candidates& candidates, int from) {
    require(from >= 0 && from < candidates.size(), "there is no such candidate");
    return Catchments(routes, candidates).add_centre(from);
}

} // namespace waveplace
