#include "planning/planner.h"

#include "planning/by_simulation.h"
#include "planning/by_slot_load.h"
#include "planning/by_traces.h"
#include "support/require.h"
#include "support/workers.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

bool comes_close(Cost design, Cost best) {
    return best.money > 0 ? design.money <= tuning::design_leeway * best.money
                          : design.sites <= best.sites + 1;
}

} // namespace

Planner::Planner(SimulationConfig config, CostModel cost_model, Goal goal,
                 std::vector<Candidate> covers, Starts starts, std::shared_ptr<Router> router)
    : config_(std::move(config)), cost_model_(std::move(cost_model)), goal_(goal),
      covers_(std::move(covers)), starts_(std::move(starts)), router_(std::move(router)) {
    cost_model_.check(config_);
    require(goal.target >= 0 && goal.target < 1 && (goal.target > 0 || cost_model_.k >= 0),
            "a plan needs a target or k");
    require(std::min(goal.calls, goal.ranking_calls) >= 1 && goal.calls + goal.ranking_calls < 1e13,
            "calls out of range");
    require(!covers_.empty() && starts_, "a plan needs starts");
    require(router_ && router_->own_routes() == config_.table,
            "the router must be for these routes");
    for (Candidate& cover : covers_) {
        cover =
            checked(cover).under(config_.allows_pools() ? cover.conversion : Conversion::unlimited);
        require(cost_model_.k < 0 || cost_model_.added(cover.sites) <= cost_model_.k,
                "a cover exceeds k");
    }
    nearest_ = covers_.back().under(Conversion::unlimited);
}

Candidate Planner::checked(Candidate candidate) const {
    const Sites everywhere = cost_model_.everywhere();
    const Sites& sites = candidate.sites;
    require(std::adjacent_find(sites.begin(), sites.end(), std::greater_equal()) == sites.end() &&
                std::includes(everywhere.begin(), everywhere.end(), sites.begin(), sites.end()) &&
                std::includes(sites.begin(), sites.end(), cost_model_.installed.begin(),
                              cost_model_.installed.end()),
            "a candidate needs the installed sites and some that may be chosen, in order");
    candidate.routes = candidate.routes ? candidate.routes : config_.table;
    require(candidate.routes->nodes() == config_.table->nodes() &&
                candidate.routes->links() == config_.table->links(),
            "a candidate's routes belong to another network");
    return candidate;
}

std::vector<Candidate> Planner::checked_starts(int k) const {
    std::vector<Candidate> starts = starts_(k);
    require(!starts.empty(), "there must be a start");
    for (const Candidate& start : starts)
        require(cost_model_.added(checked(start).sites) == k, "a start needs k sites");
    return starts;
}

Cost Planner::cost(const Candidate& candidate) const {
    return cost_model_.cost(config_, candidate);
}

// Converters are bought by the unit, so without prices any pools go before unlimited converters.
bool Planner::is_better(const Candidate& one, const Candidate& other) const {
    const auto rank = [&](const Candidate& candidate) {
        const Cost each = cost(candidate);
        const bool is_unlimited = candidate.conversion == Conversion::unlimited && each.units > 0;
        return std::tuple(each.money, is_unlimited && !cost_model_.has_prices(), each);
    };
    return rank(one) < rank(other);
}

bool Planner::is_unlimited_an_option(const Candidate& first) const {
    const bool is_owned =
        !first.sites.empty() && cost(first.under(Conversion::unlimited)).units == 0;
    return cost_model_.k < 0 && (found_.empty() || cost_model_.has_prices() || is_owned);
}

void Planner::take(const Shortlist& candidates) {
    if (!candidates.empty())
        rising_.reset();
    for (const Candidate& candidate : candidates)
        if (std::find(found_.begin(), found_.end(), candidate) == found_.end())
            found_.push_back(candidate);
}

Shortlist Planner::ranked(Shortlist candidates) const {
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](const Candidate& a, const Candidate& b) { return is_better(a, b); });
    return candidates;
}

Shortlist Planner::shortlist() const {
    Shortlist all = found_;
    if (rising_)
        all.push_back(*rising_);
    return ranked(std::move(all));
}

// The rule under which ample pools save the most calls, if there may be pools.
Conversion Planner::strongest_rule() const {
    if (!config_.allows_pools())
        return Conversion::unlimited;
    return config_.is_elastic ? Conversion::narrowest : Conversion::sparing;
}

void Planner::search(Control& control) {
    run(control, [&](const SearchContext& context) { plan(context); });
}

void Planner::size_pools(Control& control) {
    const Shortlist found = shortlist();
    const Candidate best = found.empty() ? nearest_ : found.front();
    const bool lacks_pools = best.conversion == Conversion::unlimited;
    const bool may_pay = !found.empty() && lacks_pools && cost(best).units > 0;
    if (goal_.target == 0 || !config_.allows_pools() || !cost_model_.allows(best.sites) ||
        !(was_stopped_ || may_pay))
        return;
    if (rising_)
        take({*rising_});
    run(control, [&](const SearchContext& context) {
        const Candidate ample = best.under(lacks_pools ? strongest_rule() : best.conversion);
        take(pools_in_haste(context, ample, !found.empty()));
    });
}

void Planner::run(Control& control, const std::function<void(const SearchContext&)>& work) {
    const double target = goal_.target > 0 ? goal_.target : tuning::ranking_blocking;
    Workers workers; // NOLINT(misc-const-correctness): the loops below find and use them
    Trials trials(config_, cost_model_, target, goal_.seed, control);
    const auto report = [&](const Candidate& candidate, bool meets) {
        const bool is_bare =
            candidate.conversion == Conversion::unlimited && candidate.fibres.empty();
        if (meets && cost_model_.allows(candidate.sites))
            rising_ = candidate;
        else if (!meets && (cost_model_.k < 0 || is_bare))
            nearest_ = candidate;
        control.report_fraction(std::min(trials.spent() / goal_.calls / 3, 1.0));
    };
    const Starts starts = [&](int k) { return checked_starts(k); };
    try {
        work({cost_model_, starts, *router_, trials, target, goal_.calls, goal_.ranking_calls,
              report});
    } catch (const Stopped&) {
        was_stopped_ = true;
        return;
    }
    rising_.reset();
}

void Planner::plan(const SearchContext& context) {
    const Candidate& cover = covers_.back();
    if (goal_.target == 0) {
        std::vector<Candidate> rivals;
        rivals.reserve(covers_.size());
        for (const Candidate& each : covers_)
            rivals.push_back(
                best_sites(context, each.under(Conversion::unlimited), cost_model_.k, 1));
        nearest_ = context.trials.race(rivals, goal_.ranking_calls);
        return;
    }
    if (is_hopeless(context))
        return;
    if (!router_->follows_sites() && !config_.is_elastic && !cost_model_.sells_fibre()) {
        take(search_family(context, cover, 1, {}));
        if (config_.allows_pools() && is_unlimited_an_option(cover))
            take(search_family(context, cover.under(Conversion::unlimited), 1,
                               found_.empty() ? Cost{} : cost(shortlist().front())));
    } else {
        // Between the covers lie further sites, with routes of their own.
        if (router_->follows_sites() && !config_.is_elastic && config_.allows_pools() &&
            cost_model_.k < 0)
            add_design(context, cover.under(Conversion::sparing), true);
        for (auto each = covers_.rbegin(); each != covers_.rend(); ++each)
            add_families(context, *each);
        settle_families(context);
    }
    if (found_.empty())
        return probe_feasibility(context);
    const Candidate best = shortlist().front();
    if (cost_model_.k < 0 && !cost_model_.has_prices() && best.conversion == Conversion::sparing)
        fewer_ = waveplace::fewer_if_unlimited(context, best);
}

// A full search replaces what the quick one found, until the best family has had one. If it turns
// out dearer, other fibres may pay after all.
void Planner::settle_families(const SearchContext& context) {
    std::optional<FibreSearch> alone;
    if (cost_model_.sells_fibre())
        alone.emplace(context, goal_.fitted,
                      cost_model_.k > 0 ? nearest_ : covers_.back().under(strongest_rule()));
    for (bool seeks_fibres = true;;) {
        if (alone && seeks_fibres)
            add_fibre_families(context, *alone);
        const auto open = std::find_if(families_.begin(), families_.end(), [&](const Family& x) {
            const Candidate& best = families_.front().best;
            const bool is_close = x.is_design && x.best.fibres == best.fibres &&
                                  comes_close(cost(x.best), cost(best));
            return !x.is_settled && (x.best == best || is_close);
        });
        if (open == families_.end())
            return;
        const Family family = std::move(*open);
        const Shortlist full = family.settle();
        families_.erase(open);
        std::erase(found_, family.best);
        take(full);
        if (!full.empty())
            insert_family(
                {.first = family.first, .best = full.front(), .is_settled = true, .settle = {}});
        const double promised = cost(family.best).money * (1 + tuning::worthwhile_saving);
        seeks_fibres = to_beat().money > promised;
    }
}

void Planner::insert_family(const Family& family) {
    const auto place = std::find_if(families_.begin(), families_.end(), [&](const Family& other) {
        return is_better(family.best, other.best);
    });
    families_.insert(place, family);
}

Cost Planner::to_beat() const {
    return families_.empty() ? Cost{} : cost(families_.front().best);
}

Shortlist Planner::search_family(const SearchContext& context, const Candidate& first,
                                 double effort, Cost bound) {
    if (cost_model_.k >= 0)
        return search_k_sites(context, first, effort);
    return first.conversion == Conversion::sparing
               ? search_by_traces(context, first, effort, bound)
               : search_by_simulation(context, first, effort, bound);
}

// The k sites are those that block least, unless other pools are cheaper or none there will do.
Shortlist Planner::search_k_sites(const SearchContext& context, const Candidate& first,
                                  double effort) {
    const Candidate best =
        best_sites(context, first.under(Conversion::unlimited), cost_model_.k, effort);
    const auto is_enough = [&] {
        return context.trials.passes(best, context.target,
                                     effort * tuning::standby_test * context.calls);
    };
    if (!config_.allows_pools())
        return is_enough() ? Shortlist{best} : Shortlist{};
    CostModel only_those = cost_model_;
    std::erase_if(only_those.candidate_sites, [&](int node) {
        return !std::binary_search(best.sites.begin(), best.sites.end(), node);
    });
    const SearchContext there{
        only_those,     context.starts, context.router,        context.trials,
        context.target, context.calls,  context.ranking_calls, context.report};
    const Candidate pools = best.under(Conversion::sparing);
    const bool may_move = cost_model_.has_prices();
    Shortlist found = search_by_traces(may_move ? context : there, pools, effort, {});
    const auto add = [&](const Shortlist& more) {
        found.insert(found.end(), more.begin(), more.end());
    };
    if (config_.is_elastic)
        add(size_by_simulation(context, best.under(Conversion::narrowest), effort));
    if (found.empty() && !may_move)
        add(search_by_traces(context, pools, effort, {}));
    if (is_enough())
        add({best});
    return ranked(std::move(found));
}

void Planner::add_design(const SearchContext& context, const Candidate& first, bool reroutes) {
    if (context.least_cost(first) >= to_beat())
        return;
    const auto search = std::make_shared<SlotLoadSearch>(context, first, reroutes);
    if (const Shortlist found = search->quick(to_beat()); !found.empty()) {
        take(found);
        insert_family({.first = first,
                       .best = found.front(),
                       .is_settled = false,
                       .settle = [search] { return search->full(); },
                       .is_design = reroutes == router_->follows_sites()});
    }
}

// Searches quickly under each rule of conversion.
void Planner::add_families(const SearchContext& context, const Candidate& first,
                           bool tries_unlimited) {
    const auto add = [&](const Candidate& start) {
        if (context.least_cost(start) > to_beat() ||
            std::count(tried_.begin(), tried_.end(), start) > 0)
            return;
        tried_.push_back(start);
        if (const Shortlist found = search_family(context, start, tuning::quick, to_beat());
            !found.empty()) {
            take({found.front()});
            const auto settle = [this, &context, start] {
                return search_family(context, start, 1, {});
            };
            insert_family(
                {.first = start, .best = found.front(), .is_settled = false, .settle = settle});
        }
    };
    if (config_.is_elastic && cost_model_.k < 0 &&
        std::count(designed_.begin(), designed_.end(), first.fibres) == 0) {
        designed_.push_back(first.fibres);
        const bool reroutes = router_->follows_sites();
        // Rerouting so many pairs is slow, so first find a plan to fall back on.
        if (reroutes && first.routes->pairs() > Designer::most_pairs && families_.empty())
            add_design(context, first.under(Conversion::narrowest), false);
        for (const Conversion rule : {Conversion::narrowest, Conversion::sparing})
            add_design(context, first.under(rule), reroutes);
    }
    if (config_.allows_pools())
        add(first.under(Conversion::sparing));
    if (!config_.allows_pools() || (tries_unlimited && is_unlimited_an_option(first)))
        add(first.under(Conversion::unlimited));
}

// Returns the least that a plan with these fibres was found to cost, if any came near the best.
std::optional<double> Planner::add_families_with(const SearchContext& context,
                                                 const Fibres& fibres) {
    const Candidate first = covers_.back().with_fibres(fibres);
    // A full set of units seldom pays, so that is left for the fibres that win.
    add_families(context, context.rerouted(first), cost_model_.unit_price == 0 || found_.empty());
    for (const Family& family : families_)
        if (family.first.fibres == fibres)
            return cost(family.best).money;
    return std::nullopt;
}

void Planner::add_cheapest_fibres(const SearchContext& context, FibreSearch& search) {
    const std::optional<Candidate> found = search.cheapest(to_beat().money);
    if (!found || std::count(tried_.begin(), tried_.end(), *found) > 0)
        return;
    if (context.is_sized(*found) && cost_model_.allows(found->sites)) {
        tried_.push_back(*found);
        take({*found, search.standby(infinity).value_or(*found)});
        insert_family({.first = *found, .best = *found, .is_settled = false, .settle = [&search] {
                           return search.confirmed();
                       }});
    }
    if (!found->sites.empty())
        add_families_with(context, found->fibres);
}

// Fibres alone, and the fewest fibres that converters everywhere need, are the two extremes.
// Between them lie rungs: fibres that block ever more times the target, and so need ever dearer
// converters.
void Planner::add_fibre_families(const SearchContext& context, FibreSearch& alone) {
    add_cheapest_fibres(context, alone);
    const Candidate everywhere =
        context.rerouted(covers_.back().under(strongest_rule()).at(cost_model_.everywhere()));
    const double gain = alone.gain_of(everywhere);
    const auto times = [&](double rung) { return std::pow(gain, rung / tuning::fibre_rungs); };
    std::map<double, double> converters{{-1, cost_model_.least_for_a_site()}}; // cost, by rung
    double best_rung = 0;
    // Returns false if it tried converters, and they did not come near.
    const auto try_rung = [&](double rung, bool refines) {
        const double least =
            tuning::least_converter_cost * std::prev(converters.upper_bound(rung))->second;
        const auto could_pay = [&](const std::optional<Fibres>& fibres) {
            return fibres && cost_model_.price_of(*fibres) + least < to_beat().money;
        };
        if (refines && could_pay(alone.known_within(times(rung + 1))))
            alone.refine_roughly(times(rung));
        const std::optional<Fibres> fibres = alone.known_within(times(rung));
        if (!could_pay(fibres))
            return true;
        const Cost before = to_beat();
        const std::optional<double> found = add_families_with(context, *fibres);
        const double price = cost_model_.price_of(*fibres);
        best_rung = to_beat() < before ? rung : best_rung;
        if (!families_.empty())
            converters[rung] = found ? *found - price : tuning::far_dearer * (before.money - price);
        return found || families_.empty();
    };
    for (int rung = 1, in_vain = 0; rung <= tuning::fibre_rungs && in_vain < 2; ++rung)
        in_vain = try_rung(rung, true) ? 0 : in_vain + 1;
    if (cost_model_.k < 0 && (families_.empty() || best_rung >= tuning::fibre_rungs - 1)) {
        FibreSearch fewest(context, goal_.fitted, everywhere);
        if (const std::optional<Candidate> found = fewest.cheapest(to_beat().money))
            add_families_with(context, found->fibres);
    }
    for (const double step : {0.5, 0.25})
        for (const double rung : {best_rung - step, best_rung + step})
            try_rung(rung, best_rung > 0 && step == 0.5);
    if (!families_.empty() && !families_.front().best.sites.empty())
        add_families(context,
                     context.rerouted(covers_.back().with_fibres(families_.front().first.fibres)));
}

// Whether the least and the most converters both block so much that nothing between them will do.
bool Planner::is_hopeless(const SearchContext& context) const {
    if (cost_model_.sells_fibre() || cost_model_.k >= 0)
        return false;
    const auto fails = [&](const Candidate& candidate) {
        return !context.trials.passes(candidate.under(Conversion::unlimited),
                                      tuning::hopeless * context.target,
                                      tuning::first_trace * context.calls);
    };
    const Candidate& cover = covers_.back();
    return fails(cover) && fails(context.rerouted(cover.at(cost_model_.everywhere())));
}

// More equipment can block more, so small pools are tried as well as the largest.
void Planner::probe_feasibility(const SearchContext& context) {
    const Candidate everywhere = context.rerouted(covers_.back().at(cost_model_.everywhere()));
    const double calls = tuning::quick * context.calls;
    const Candidate least = covers_.back().under(Conversion::unlimited);
    may_be_feasible_ = context.trials.passes(least, context.target, calls);
    if (may_be_feasible_ && cost_model_.k < 0)
        take({least});
    may_be_feasible_ |=
        context.trials.passes(everywhere.under(Conversion::unlimited), context.target, calls);
    if (!config_.allows_pools())
        return;
    for (const Candidate& candidate : {nearest_, everywhere}) {
        const Shortlist sized =
            size_by_simulation(context, candidate.under(strongest_rule()), tuning::quick);
        may_be_feasible_ |= !sized.empty();
        take(cost_model_.allows(candidate.sites) ? sized : Shortlist{});
        if (may_be_feasible_ && !found_.empty())
            return;
    }
}

} // namespace waveplace
