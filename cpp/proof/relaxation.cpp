#include "proof/relaxation.h"

#include "proof/neighbours.h"
#include "support/require.h"

#include <algorithm>

namespace waveplace {

Relaxation::Relaxation(const Routes& routes, const Candidates& candidates, double unit, int groups)
    : groups_(groups) {
    require(unit >= 1e-300 && groups >= 1 && groups <= 1024, "bad unit or number of groups");
    group_of_ = group_candidates(routes, candidates, groups); // so that their cuts are local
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
