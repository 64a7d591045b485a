#include "planning/by_slot_load.h"

#include "planning/by_simulation.h"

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
constexpr double usual_gain = 1.6;
constexpr double gain_near_target = 0.9;
constexpr double comparing_run = 1.0 / 64; // of a full test
constexpr std::size_t finalists = 4;
// The more sites, the longer a shake takes and the less it changes.
constexpr std::size_t shakes_times_sites = 100;
constexpr std::size_t fewest_shakes = 3;
constexpr std::size_t most_shakes = 21;

struct Variation {
    double share;
    std::optional<int> more_sites; // than the best design has; any number if empty
};
constexpr std::array<Variation, 4> variations{{{0.7, -1}, {0.4, 1}, {0.25, {}}, {usual_share, 0}}};
constexpr std::array shares_for_routes{0.75, 0.35};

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
      calls_(comparing_run * std::min(std::max(context.calls, 2 * longest_sizing(context)),
                                      2 * context.ranking_calls)),
      stranded_(context.stranded(first)), gain_(usual_gain * designer_.sketch().tariff.converted) {}

Shortlist SlotLoadSearch::quick(Cost to_beat) {
    judge(first_);
    const Cost least = context_.least_cost(first_);
    const double budget =
        tuning::far_dearer * (to_beat.money - context_.cost_model.price_of(first_.fibres));
    if (to_beat.money > 0)
        designer_.sketch().tariff.budget = budget;
    for (int round = 0; round < most_steps_to_target; ++round) {
        if (!designs_.empty() && designs_.front().cost == least)
            break;
        const bool is_stuck = std::abs(step(usual_share, {})) < 0.003;
        const bool is_near =
            std::abs(fourth_root(blocking_ / usual_share / context_.target) - 1) < 0.06;
        if (designs_.empty() ? is_stuck && round >= 3 : is_stuck || is_near || round >= 4)
            break;
        const RouteMenus& sketch = designer_.sketch();
        const bool is_dear = to_beat.money > 0
                                 ? sketch.equipment() >= budget
                                 : count_sites(sketch) > to_beat.sites + std::ssize(first_.sites);
        if (blocking_ > context_.target && is_dear)
            break;
    }
    size_best(1, 3 * calls_);
    return designs_.empty() ? Shortlist{} : Shortlist{designs_.front().pools.sized(0.015)};
}

Shortlist SlotLoadSearch::full() {
    if (designs_.front().cost > context_.least_cost(first_)) {
        gain_ = std::min(gain_, gain_near_target);
        try_starts();
        shake();
        vary();
        try_starts();
        for (const double share : shares_for_routes) {
            const Sites sites = marked_nodes(resume().converts());
            designer_.move_to(sites, load_for(share));
            judge(drafted());
        }
    }
    size_best(finalists, 4 * calls_);
    size_best(2, longest_sizing(context_) / 2);
    size_best(1, longest_sizing(context_));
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
    designer_.sketch().tariff.budget = infinity;
    return designs_.front().sketch;
}

// The starts choose among all routes for all pairs, and so find sites that a sample can miss.
void SlotLoadSearch::try_starts() {
    if (!context_.trials.config().is_elastic || first_.routes->pairs() > Designer::most_pairs)
        return;
    const auto best_count = [&] {
        return context_.cost_model.added(designs_.front().pools.ample().sites);
    };
    const int fewest = std::max(context_.cost_model.added(first_.sites), 1);
    for (int k = best_count(); k >= std::max(fewest, best_count() - 2); --k) {
        if (!started_.insert(k).second)
            continue;
        std::vector<Candidate> starts;
        for (const Candidate& start : context_.starts(k))
            if (start.routes != nullptr)
                starts.push_back(adopted(context_, first_, start));
        if (starts.empty())
            return;
        const Candidate start = context_.trials.race(std::move(starts), 3 * calls_);
        resume();
        designer_.set_measure(0);
        designer_.move_to(start.sites, designer_.sketch().load());
        judge(start);
        if (blocking_ > 1.5 * context_.target)
            return;
        step(0.7, count_sites(designer_.sketch()));
    }
}

// Other local optima are simulated if the model finds them about as cheap as the best.
void SlotLoadSearch::shake() {
    // On a fixed grid only the reach binds, and the local optima differ less.
    const std::size_t most = context_.trials.config().is_elastic ? most_shakes : most_shakes / 3;
    const std::size_t sites = designs_.front().pools.ample().sites.size();
    const std::size_t shakes = std::clamp(shakes_times_sites / (sites + 1), fewest_shakes, most);
    const RouteMenus& sketch = designer_.sketch();
    std::set<std::vector<int>> seen;
    for (std::size_t number = 0; number < shakes; ++number) {
        seen.insert(marked_nodes(resume().converts()));
        designer_.set_measure(static_cast<int>(number));
        // Every third tries to do without a site, and comes closer to the target for that.
        const bool drops = number % 3 == 2;
        const double load = load_for(drops ? 0.75 : usual_share);
        const double to_beat = tuning::near_miss * equipment_at(sketch, load);
        designer_.shake(load, drops ? std::optional(count_sites(sketch) - 1) : std::nullopt);
        if (equipment_at(sketch, load) > to_beat || seen.contains(marked_nodes(sketch.converts())))
            continue;
        if (std::abs((sketch.load() / load) - 1) > 0.02)
            designer_.redesign(load, count_sites(sketch));
        if (sketch.load() < 1.04 * load && seen.insert(marked_nodes(sketch.converts())).second)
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
    Design design{designer_.sketch(), PoolSizer(context_, ample)};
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
