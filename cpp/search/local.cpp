#include "search/local.h"

#include "search/gains.h"
#include "search/moves.h"
#include "search/plateau.h"
#include "support/require.h"
#include "support/rng.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace waveplace {
namespace {

// Smaller improvements are rounding.
constexpr double least_improvement = 1e-13;

// Converters that one kick may move: enough to leave a local optimum, yet quick to descend from.
constexpr int most_kicked = 6;
constexpr std::size_t kicks_a_round = 4; // fixed, so that the result ignores the thread count
// The search ends after so many kicks in vain, or about so many nanoseconds of pricing. However
// large the network, it may spend one pass for every two converters.
constexpr double most_fruitless_kicks = 300;
constexpr double most_work = 3e9;
// Counted as spent from the start, so that no round begins that the budget cannot pay for.
constexpr double usual_passes_a_round = 20;

struct Swap {
    double change;
    int slot;
    int candidate;
    auto operator<=>(const Swap&) const = default;
};

// Every swap that may improve the placement, the most promising first.
std::vector<Swap> promising_swaps(const Moves& moves, const Found& now, const Converters& barred) {
    std::vector<Swap> swaps;
    for (int slot = 0; slot < std::ssize(now.placement); ++slot) {
        const double threshold = (rounding * moves.loss[slot]) - (least_improvement * now.blocking);
        for (int candidate = 0; candidate < std::ssize(barred); ++candidate)
            if (const double change = moves.swap(slot, candidate);
                barred[candidate] == 0 && change < threshold)
                swaps.push_back({change, slot, candidate});
    }
    std::sort(swaps.begin(), swaps.end());
    return swaps;
}

// A placement on its way downhill.
class Descent {
public:
    Descent(const Objective& objective, Found start, Control& control)
        : objective_(objective), control_(control), score_(objective, control.threads()),
          now_(std::move(start)) {}

    [[nodiscard]] const Found& now() const { return now_; }
    [[nodiscard]] const std::optional<Moves>& moves() const { return moves_; }
    [[nodiscard]] int passes() const { return passes_; }

    // Prices all swaps once, and makes those that prove better. Pricing costs as much as dozens
    // of direct scores, so after the first success each other converter still gets one try.
    bool pass(std::span<const int> avoided = {}) {
        moves_ = price_swaps(objective_, now_.placement, control_);
        if (!moves_)
            return false;
        ++passes_;
        Placement& placement = now_.placement;
        Converters barred = mark(objective_.candidates().size(), placement);
        for (const int candidate : avoided)
            barred[candidate] = 1;
        now_.evaluations += placement.size() * (barred.size() - placement.size());
        std::vector<char> tried(placement.size());
        bool improved = false;
        for (const auto [change, slot, candidate] : promising_swaps(*moves_, now_, barred)) {
            if (barred[candidate] != 0 || (improved && tried[slot] != 0))
                continue;
            if (control_.stopped())
                break;
            tried[slot] = 1;
            const int before = std::exchange(placement[slot], candidate);
            if (const double blocking = score_(placement);
                blocking < now_.blocking * (1 - least_improvement)) {
                now_.blocking = blocking;
                barred[candidate] = 1;
                improved = true;
            } else {
                placement[slot] = before;
            }
        }
        return improved;
    }

    // Stops early on reaching a placement that is known to be a local optimum.
    void descend(double known = -1) {
        while (now_.blocking != known && pass())
            control_.report_blocking(now_.blocking);
    }

    // Moves a few converters at random, more likely to candidates that would take over their work.
    // The others then adapt before any may move back, or descent would simply undo the kick.
    void kick(const Moves& moves, Rng& rng) {
        Placement& placement = now_.placement;
        const int k = static_cast<int>(placement.size());
        const int candidates = objective_.candidates().size();
        Converters used = mark(candidates, placement);
        std::vector<int> vacated;
        std::vector<double> appeal(candidates);
        for (int count = 1 + rng.below(std::min({most_kicked, k, candidates - k})); count > 0;
             --count) {
            const int slot = rng.below(k);
            for (int candidate = 0; candidate < candidates; ++candidate)
                appeal[candidate] =
                    used[candidate] != 0
                        ? 0
                        : std::max(0.0, moves.loss[slot] - moves.swap(slot, candidate));
            int candidate = rng.weighted(appeal);
            while (used[candidate] != 0)
                candidate = rng.below(candidates);
            used[candidate] = 1;
            vacated.push_back(std::exchange(placement[slot], candidate));
        }
        now_.blocking = score_(placement);
        pass(vacated);
    }

    // A kick for the plateaus that a reach makes, where a route needs several converters at once.
    // It removes up to `most`, and puts each back by its gain and its credit, both roughly weighed.
    void rebuild(int most, Rng& rng) {
        Placement placement = now_.placement;
        const int count = 2 + rng.below(most - 1);
        rng.shuffle(placement);
        placement.resize(placement.size() - count);
        for (int left = count; left > 0; --left, ++passes_) {
            auto appeal = price_additions(objective_, placement, control_);
            if (!appeal)
                return;
            const Gains credits = reach_credits(objective_, placement, left, control_);
            const double noise = rng.uniform();
            for (std::size_t candidate = 0; candidate < credits.size(); ++candidate)
                (*appeal)[candidate] =
                    ((*appeal)[candidate] + credits[candidate]) * (1 - (noise * rng.uniform()));
            for (const int candidate : placement)
                (*appeal)[candidate] = -infinity;
            placement.push_back(by_falling(*appeal).front());
        }
        now_.placement = placement;
        now_.blocking = score_(placement);
    }

private:
    const Objective& objective_;
    Control& control_;
    Scorer score_;
    Found now_;
    std::optional<Moves> moves_;
    int passes_ = 0;
};

Descent descended(const Objective& objective, Placement start, Control& control) {
    objective.check(start, static_cast<int>(start.size()));
    const double blocking = Scorer(objective, control.threads())(start);
    Descent descent(objective, {std::move(start), blocking, 1}, control);
    descent.descend();
    return descent;
}

} // namespace

Found descend(const Objective& objective, Placement start, Control& control) {
    return descended(objective, std::move(start), control).now();
}

Found improve(const Objective& objective, Placement start, double effort, std::uint64_t seed,
              Control& control) {
    require(effort >= 0 && effort <= 1, "effort must be from 0 to 1");
    const Descent first = descended(objective, std::move(start), control);
    Found best = first.now();
    std::optional<Moves> moves = first.moves();
    const auto k = std::ssize(best.placement);
    if (k <= 1 || k >= objective.candidates().size() - 1) // one swap reaches every placement
        return best;

    const double patience = effort * most_fruitless_kicks;
    const double most_passes =
        effort * std::max<double>(most_work / pricing_cost(objective), k / 2.0);
    const auto most_rebuilt =
        static_cast<int>(std::clamp<double>(most_passes / usual_passes_a_round, 2, k));
    double passes = usual_passes_a_round;
    double fruitless = 0;
    for (std::uint64_t round = 0; moves && passes < most_passes && fruitless < patience; ++round) {
        std::vector<Descent> descents(kicks_a_round,
                                      {objective, {best.placement, best.blocking}, control});
        const bool complete = parallel_for(descents.size(), control, [&](std::size_t index, int) {
            Rng rng(seed, (round * kicks_a_round) + index);
            if (objective.model().limits_reach() && index % 2 == 1)
                descents[index].rebuild(most_rebuilt, rng);
            else
                descents[index].kick(*moves, rng);
            descents[index].descend(best.blocking);
        });
        fruitless += kicks_a_round;
        for (const Descent& descent : descents) {
            passes += descent.passes();
            best.evaluations += descent.now().evaluations;
            if (descent.now().blocking < best.blocking * (1 - least_improvement)) {
                best.placement = descent.now().placement;
                best.blocking = descent.now().blocking;
                moves = descent.moves();
                fruitless = 0;
            }
        }
        control.report_fraction(std::max(passes / most_passes, fruitless / patience));
        if (!complete)
            break;
    }
    return best;
}

} // namespace waveplace
