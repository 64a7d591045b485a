#include "search/greedy.h"

#include "search/moves.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

// The candidates not yet chosen, by falling gain.
std::vector<int> rank_additions(const Moves& moves, const Placement& placement) {
    const Converters chosen = mark(static_cast<int>(moves.gain.size()), placement);
    std::vector<int> ranked;
    for (int candidate = 0; candidate < std::ssize(chosen); ++candidate)
        if (chosen[candidate] == 0)
            ranked.push_back(candidate);
    std::ranges::stable_sort(ranked, std::greater{},
                             [&](int candidate) { return moves.gain[candidate]; });
    return ranked;
}

} // namespace

Found greedy(const Objective& objective, int k, Placement start, Control& control) {
    objective.check(start, k);
    Scorer score(objective, control.threads());
    Found found{std::move(start), 0, 1};
    Placement& placement = found.placement;
    found.blocking = score(placement);
    std::vector<int> ranked;
    while (std::ssize(placement) < k) {
        const auto moves = price_additions(objective, placement, control);
        if (!moves)
            break;
        ranked = rank_additions(*moves, placement);
        found.evaluations += ranked.size();

        // Gains that rounding cannot tell apart are ties, unless they leave next to nothing:
        // then what they leave may differ by orders of magnitude.
        const double top = moves->gain[ranked[0]];
        const double doubt = rounding * found.blocking;
        const bool leaves_little = top > 0.99 * found.blocking;
        std::pair best{infinity, ranked[0]};
        placement.push_back(ranked[0]);
        for (const int candidate : ranked) {
            if (moves->gain[candidate] < top - doubt)
                break;
            placement.back() = candidate;
            best = std::min(best, {leaves_little ? score(placement) : 0, candidate});
        }
        placement.back() = best.second;
        std::erase(ranked, best.second);
        found.blocking = score(placement);
        control.report_fraction(static_cast<double>(placement.size()) / k);
    }
    if (const auto missing = k - std::ssize(placement); missing > 0) {
        if (ranked.empty())
            return {};
        placement.insert(placement.end(), ranked.begin(), ranked.begin() + missing);
        found.blocking = score(placement);
    }
    control.report_blocking(found.blocking);
    return found;
}

} // namespace waveplace
