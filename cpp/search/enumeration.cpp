#include "search/enumeration.h"

#include "search/combinations.h"
#include "search/gains.h"
#include "search/moves.h"
#include "search/route_walk.h"
#include "search/table_walk.h"
#include "search/tally.h"
#include "support/require.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <tuple>

namespace waveplace {
namespace {

// Hands the combinations of n out to threads, in order.
class Prefixes {
public:
    Prefixes(int n, int length) : n_(n), next_(length) { std::iota(next_.begin(), next_.end(), 0); }

    bool take(std::vector<int>& prefix) {
        const std::scoped_lock lock(mutex_);
        if (!any_left_)
            return false;
        prefix = next_;
        any_left_ = next_combination(n_, next_);
        return true;
    }

private:
    int n_;
    std::vector<int> next_;
    bool any_left_ = true;
    std::mutex mutex_;
};

// WorkBudget every placement that adds one later candidate to the prefix.
void complete(const Objective& objective, Placement placement, Tally& tally, Control& control) {
    const int candidates = objective.candidates().size();
    const int first = placement.empty() ? 0 : placement.back() + 1;
    std::optional<Gains> gains;
    double scale = 0;
    if ((candidates - first) * objective.cost() > pricing_cost(objective)) {
        scale = Scorer(objective, control.threads())(placement);
        gains = price_additions(objective, placement, control);
        if (!gains)
            return;
    }
    placement.push_back(first);
    std::size_t at = tally.keeps_all() ? rank(candidates, placement) : 0;
    for (int candidate = first; candidate < candidates; ++candidate) {
        placement.back() = candidate;
        if (tally.stopped())
            return;
        if (gains)
            tally.offer(at++, scale - (*gains)[candidate], scale, [&] { return placement; });
        else
            tally.score(at++, placement);
        tally.count(1);
    }
}

// Roughly the nanoseconds that complete() takes for all prefixes.
double completing_cost(const Objective& objective, int k) {
    const int candidates = objective.candidates().size();
    return std::min(binomial(candidates, k) * objective.cost(),
                    binomial(candidates - 1, k - 1) * pricing_cost(objective));
}

// Infinite where there is no pair to price, or where tables score the few placements at once.
double route_walk_cost(const Objective& objective, int k) {
    const bool suits = k >= 2 && completing_cost(objective, k) > pricing_cost(objective);
    return suits ? RouteWalk(objective, k, false).cost() : infinity;
}

} // namespace

double enumeration_seconds(const Objective& objective, int k) {
    objective.check({}, k);
    const int candidates = objective.candidates().size();
    const double placements = binomial(candidates, k);
    if (TableWalk::suits(objective, k)) {
        const double prefixes = binomial(candidates - 1, TableWalk::depth(objective, k) - 2);
        // Measured: half a nanosecond to scan a placement, and about one score to reach a prefix.
        return 1e-9 * ((placements / 2) + (prefixes * objective.cost()));
    }
    return 1e-9 * std::min(route_walk_cost(objective, k), completing_cost(objective, k));
}

Found enumerate(const Objective& objective, int k, std::span<double> all, Control& control) {
    objective.check({}, k);
    const int candidates = objective.candidates().size();
    const double total = binomial(candidates, k);
    require(all.empty() || static_cast<double>(all.size()) == total, "wrong size of output");
    std::vector<Tally> tallies(control.threads(), Tally(objective, all, total, control));

    if (k == 0) {
        tallies[0].score(0, {});
        tallies[0].count(1);
    } else if (TableWalk::suits(objective, k)) {
        // Longer prefixes balance the threads better, but each starts from scratch.
        const int depth = TableWalk::depth(objective, k);
        const int length = depth >= 7 ? 2 : std::min(1, depth - 2);
        Prefixes prefixes(candidates - (depth - length), length);
        const Scan scan = choose_scan();
        parallel_for(length == 0 ? 1 : tallies.size(), control, [&](std::size_t index, int) {
            TableWalk walk(objective, k, tallies[index], scan);
            for (std::vector<int> prefix; !tallies[index].stopped() && prefixes.take(prefix);)
                walk.run(prefix);
        });
    } else if (route_walk_cost(objective, k) < completing_cost(objective, k)) {
        RouteWalk walk(objective, k, !all.empty());
        parallel_for(std::min(tallies.size(), walk.most_threads()), control,
                     [&](std::size_t index, int) { walk.run(tallies[index], control); });
    } else {
        Prefixes prefixes(candidates - 1, k - 1);
        parallel_for(k == 1 ? 1 : tallies.size(), control, [&](std::size_t index, int) {
            for (std::vector<int> prefix; !tallies[index].stopped() && prefixes.take(prefix);)
                complete(objective, prefix, tallies[index], control);
        });
    }

    Found best;
    std::uint64_t evaluations = 0;
    for (Tally& tally : tallies) {
        const Found& found = tally.finish();
        evaluations += found.evaluations;
        if (std::tie(found.blocking, found.placement) < std::tie(best.blocking, best.placement))
            best = found;
    }
    best.evaluations = evaluations;
    return best;
}

} // namespace waveplace
