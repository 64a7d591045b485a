#include "planning/by_slot_load.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

// The blocking with ample pools, as a share of the target. Less leaves room for smaller pools.
constexpr double usual_share = 0.55;
constexpr int most_steps_to_target = 10;
constexpr double usual_gain = 2.6;
constexpr double comparing_run = 1.0 / 64; // of a full test
constexpr std::size_t finalists = 3;
// The more sites, the longer a shake takes and the less it changes.
constexpr std::size_t shakes_times_sites = 80;
constexpr std::size_t most_shakes = 12;

struct Variation {
    double share;
    std::optional<int> more_sites; // than the best design has; any number if empty
};
constexpr std::array<Variation, 5> variations{
    {{0.7, -1}, {0.4, 1}, {0.25, {}}, {0.7, 0}, {0.4, 0}}};

int count_sites(const RouteMenus& sketch) {
    return static_cast<int>(marked_nodes(sketch.converts()).size());
}

// Near the target, the cost falls about as the square of the load rises.
double equipment_at(const RouteMenus& sketch, double load) {
    return sketch.equipment() * (sketch.load() / load) * (sketch.load() / load);
}

} // namespace

SlotLoadSearch::SlotLoadSearch(const SearchContext& context, const Candidate& first, bool reroutes)
    : context_(context), first_(first), designer_(context, first, reroutes),
      calls_(comparing_run * std::min(context.calls, 2 * context.ranking_calls)),
      stranded_(context.stranded(first)), gain_(usual_gain * designer_.sketch().tariff.converted) {}

Shortlist SlotLoadSearch::quick(Cost to_beat) {
    judge(first_);
    const Cost least = context_.least_cost(first_);
    const double for_fibres = context_.cost_model.price_of(first_.fibres);
    for (int round = 0; round < most_steps_to_target; ++round) {
        if (!designs_.empty() && designs_.front().cost == least)
            break;
        const bool is_stuck = std::abs(step(usual_share, {})) < 0.003;
        const bool is_near =
            std::abs(fourth_root(blocking_ / usual_share / context_.target) - 1) < 0.12;
        if (designs_.empty() ? is_stuck && round >= 3 : is_stuck || is_near || round >= 4)
            break;
        const double money = for_fibres + (designer_.sketch().equipment() / tuning::far_dearer);
        const bool is_dear = to_beat.money > 0 ? money > to_beat.money
                                               : count_sites(designer_.sketch()) >
                                                     to_beat.sites + std::ssize(first_.sites);
        if (blocking_ > context_.target && is_dear)
            break;
    }
    size_best(1, 3 * calls_);
    return designs_.empty() ? Shortlist{} : Shortlist{designs_.front().pools.sized(0.015)};
}

Shortlist SlotLoadSearch::full() {
    if (designs_.front().cost > context_.least_cost(first_)) {
        shake();
        vary();
    }
    size_best(finalists, 4 * calls_);
    size_best(1, tuning::standby_test * context_.calls);
    if (designs_.empty())
        return {};
    const Design& best = designs_.front();
    Shortlist found = best.pools.shortlist();
    if (best.is_marginal && designs_.size() > 1)
        found.push_back(designs_.back().pools.shortlist().back());
    return found;
}

// The slot load at which the design in hand would block this share of the target.
double SlotLoadSearch::load_for(double share) const {
    const double rise = fourth_root(share * context_.target) - fourth_root(blocking_);
    const double change = std::clamp(gain_ * rise, -0.5, 0.5);
    return designer_.sketch().load() * (2 + change) / (2 - change);
}

// Judges a design for that load. Returns the share by which the load moved.
double SlotLoadSearch::step(double share, std::optional<int> count) {
    const double load = designer_.sketch().load();
    const double root = fourth_root(blocking_);
    designer_.redesign(load_for(share), count);
    judge(drafted());
    const double now = designer_.sketch().load();
    const double moved = 2 * (now - load) / (now + load);
    const double rise = fourth_root(blocking_) - root;
    // Too large a gain overshoots to designs with many sites, which are slow to find.
    if (std::abs(moved) > 0.06 && moved * rise > 0)
        gain_ = std::clamp(moved / rise, 0.3, usual_gain);
    return moved;
}

// Goes back to the best design.
const RouteMenus& SlotLoadSearch::resume() {
    blocking_ = context_.trials.score(designs_.front().pools.ample(), 0).blocking;
    designer_.sketch() = designs_.front().sketch;
    return designs_.front().sketch;
}

// Other local optima are simulated if the model finds them about as cheap as the best.
void SlotLoadSearch::shake() {
    const std::size_t sites = designs_.front().pools.ample().sites.size();
    std::set<NodeMask> seen;
    for (std::size_t left =
             std::clamp<std::size_t>(shakes_times_sites / (sites + 1), 2, most_shakes);
         left > 0; --left) {
        const RouteMenus& best = resume();
        seen.insert(best.converts());
        const double load = load_for(usual_share);
        designer_.shake();
        const RouteMenus& sketch = designer_.sketch();
        if (equipment_at(sketch, load) > tuning::near_miss * equipment_at(best, load) ||
            !seen.insert(sketch.converts()).second)
            continue;
        if (std::abs((sketch.load() / load) - 1) > 0.02)
            designer_.redesign(load, count_sites(sketch));
        judge(drafted());
    }
}

// Each variation starts from the best design, and is repeated for as long as it pays.
void SlotLoadSearch::vary() {
    for (const auto& [share, more_sites] : variations)
        for (bool has_paid = true; has_paid;) {
            const Cost before = designs_.front().cost;
            const double equipment = resume().equipment();
            std::optional<int> count = more_sites;
            if (count)
                *count += count_sites(designer_.sketch());
            step(share, count);
            // A cheaper design that just misses the target may meet it on other routes.
            if (blocking_ > 0.9 * context_.target && blocking_ < 2 * context_.target &&
                designer_.sketch().equipment() < equipment)
                step(share, count);
            const Cost now = designs_.front().cost;
            has_paid =
                before.money > 0 ? now.money < 0.99 * before.money : now.sites < before.sites;
        }
}

// A sample cannot vouch for the reach of the other pairs, but the first sites can.
Candidate SlotLoadSearch::drafted() {
    Candidate found = designer_.candidate();
    if (context_.stranded(found) <= stranded_ * (1 + 1e-9))
        return found;
    designer_.keep_first_sites();
    return designer_.candidate();
}

// Keeps the design in hand if it meets the target.
void SlotLoadSearch::judge(const Candidate& ample) {
    const bool passes = context_.trials.passes(ample, context_.target, calls_);
    blocking_ = context_.trials.score(ample, 0).blocking;
    if (designs_.empty())
        context_.report(ample.under(Conversion::unlimited), false);
    const auto is_twin = [&](const Design& x) { return x.pools.ample() == ample; };
    if (!passes || std::any_of(designs_.begin(), designs_.end(), is_twin) ||
        context_.stranded(ample) > stranded_ * (1 + 1e-9))
        return;
    Design design{designer_.sketch(), PoolSizer(context_, ample, 0)};
    if (size(design, calls_))
        insert(std::move(design));
}

bool SlotLoadSearch::size(Design& design, double calls) const {
    if (!design.pools.refine(calls))
        return false;
    design.cost = context_.cost(design.pools.sized(0));
    design.is_marginal = design.pools.is_marginal();
    return true;
}

void SlotLoadSearch::insert(Design design) {
    const auto is_worse = [&](const Design& other) {
        return std::tie(design.is_marginal, design.cost) < std::tie(other.is_marginal, other.cost);
    };
    designs_.insert(std::find_if(designs_.begin(), designs_.end(), is_worse), std::move(design));
    context_.report(designs_.front().pools.sized(0.03), true);
}

// Sizes so many of the best designs with more calls, and puts them first. The others owe their
// place to fewer calls, so they only move up if these fail.
void SlotLoadSearch::size_best(std::size_t count, double calls) {
    std::vector<Design> waiting = std::exchange(designs_, {});
    const auto is_enough = [&] {
        return designs_.size() >= count && !designs_.front().is_marginal;
    };
    for (Design& design : waiting)
        if (is_enough())
            designs_.push_back(std::move(design));
        else if (size(design, calls))
            insert(std::move(design));
}

} // namespace waveplace
