#include "search/greedy.h"

#include "search/gains.h"
#include "search/plateau.h"

#include <tuple>
#include <utility>

namespace waveplace {
namespace {

// Updated gains keep the rounding error of the blocking at which they were last priced in full.
// Down to this fraction of it, that error stays well within `rounding`.
constexpr double least_fraction_to_update = 0.01;

// The candidates not yet chosen, by falling gain.
std::vector<int> rank_additions(const Gains& gains, const Placement& placement) {
    const Converters chosen = mark(static_cast<int>(gains.size()), placement);
    std::vector<int> ranked = by_falling(gains);
    std::erase_if(ranked, [&](int candidate) { return chosen[candidate] != 0; });
    return ranked;
}

// Gains that rounding cannot tell apart are ties, unless they leave next to nothing: then what they
// leave may differ by orders of magnitude. Where nothing gains, it prepares for a later converter.
int best_addition(const Objective& objective, const Found& now, const Gains& gains,
                  const std::vector<int>& ranked, Control& control) {
    const double top = gains[ranked[0]];
    const double doubt = rounding * now.blocking;
    const bool leaves_little = top > 0.99 * now.blocking;
    const Gains credits =
        top <= doubt && objective.model().limits_reach()
            ? reach_credits(objective, now.placement, objective.candidates().size(), control)
            : Gains(gains.size());
    Scorer score(objective, control.threads());
    Placement placement = now.placement;
    placement.push_back(ranked[0]);
    std::tuple best{infinity, 0.0, ranked[0]};
    for (const int candidate : ranked) {
        if (gains[candidate] < top - doubt)
            break;
        placement.back() = candidate;
        best =
            std::min(best, {leaves_little ? score(placement) : 0, -credits[candidate], candidate});
    }
    return std::get<2>(best);
}

} // namespace

Found greedy(const Objective& objective, int k, Placement start, Control& control) {
    objective.check(start, k);
    Scorer score(objective, control.threads());
    Found found{std::move(start), 0, 1};
    Placement& placement = found.placement;
    std::optional<Gains> gains;
    GainUpdater updater(objective);
    double priced_at = 0;
    std::vector<int> ranked;
    while (std::ssize(placement) < k) {
        if (!gains || found.blocking <= least_fraction_to_update * priced_at) {
            priced_at = found.blocking = score(placement);
            gains = price_additions(objective, placement, control);
        } else {
            updater.update(placement, *gains, control);
        }
        if (!gains || control.stopped())
            break;
        ranked = rank_additions(*gains, placement);
        found.evaluations += ranked.size();
        const int best = best_addition(objective, found, *gains, ranked, control);
        placement.push_back(best);
        std::erase(ranked, best);
        found.blocking -= (*gains)[best];
        control.report_fraction(static_cast<double>(placement.size()) / k);
    }
    if (const auto missing = k - std::ssize(placement); missing > 0) {
        if (ranked.empty())
            return {};
        placement.insert(placement.end(), ranked.begin(), ranked.begin() + missing);
    }
    found.blocking = score(placement);
    control.report_blocking(found.blocking);
    return found;
}

} // namespace waveplace
