#include "proof/relaxation.h"

#include "support/require.h"

#include <algorithm>

namespace waveplace {
namespace {

// Splits the candidates into groups of neighbours, so that each group's cuts are local and sparse.
std::vector<int> group_candidates(const Routes& routes, const Candidates& candidates, int groups) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links()) {
        neighbours[source].push_back(target);
        neighbours[target].push_back(source);
    }
    // Each new centre is the candidate farthest from all earlier ones, and takes the nodes nearest
    // it.
    std::vector<int> hops(routes.nodes(), routes.nodes());
    std::vector<int> group_of(candidates.size());
    for (int group = 0; group < groups && group < candidates.size(); ++group) {
        int centre = candidates.node(0);
        for (int candidate = 0; candidate < candidates.size(); ++candidate)
            if (hops[candidates.node(candidate)] > hops[centre])
                centre = candidates.node(candidate);
        hops[centre] = 0;
        for (std::vector<int> queue{centre}, next; !queue.empty(); queue.swap(next), next.clear())
            for (const int node : queue) {
                if (candidates.candidate_at(node) >= 0)
                    group_of[candidates.candidate_at(node)] = group;
                for (const int other : neighbours[node])
                    if (hops[other] > hops[node] + 1) {
                        hops[other] = hops[node] + 1;
                        next.push_back(other);
                    }
            }
    }
    return group_of;
}

} // namespace

Relaxation::Relaxation(const Routes& routes, const Candidates& candidates, double unit, int groups)
    : groups_(groups) {
    require(unit >= 1e-300 && groups >= 1 && groups <= 1024, "bad unit or number of groups");
    group_of_ = group_candidates(routes, candidates, groups);
}

void Relaxation::check(std::span<const double> x) const {
    require(
        std::ssize(x) == candidates() &&
            std::all_of(x.begin(), x.end(), [](double share) { return share >= 0 && share <= 1; }),
        "x must hold a share from 0 to 1 for each candidate");
}

Cuts Relaxation::cut(std::span<const double> x, Control& control) const {
    check(x);
    constexpr std::size_t runs_worth_threads = 20'000; // fewer are done before a thread starts
    Cuts cuts{std::vector<double>(groups_), std::vector<double>(groups_ * x.size())};
    Control one_thread;
    parallel_for(groups_, runs_ < runs_worth_threads ? one_thread : control,
                 [&](std::size_t group, int) {
                     const auto slope = std::span(cuts.slope).subspan(group * x.size(), x.size());
                     cuts.constant[group] = cut_group(static_cast<int>(group), x, slope);
                 });
    return cuts;
}

} // namespace waveplace
