#include "planning/planner.h"

#include "planning/by_simulation.h"
#include "planning/by_traces.h"
#include "planning/fibres.h"
#include "support/require.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

namespace waveplace {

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
        cover = checked(cover).at(cover.sites);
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

// The rule under which ample pools save the most calls.
Conversion Planner::strongest_rule() const {
    return config_.is_elastic ? Conversion::narrowest : Conversion::sparing;
}

void Planner::search(Control& control) {
    const double target = goal_.target > 0 ? goal_.target : tuning::ranking_blocking;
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
        plan({cost_model_, starts, *router_, trials, target, goal_.calls, goal_.ranking_calls,
              report});
    } catch (const Stopped&) {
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
    if (!router_->follows_sites() && !config_.is_elastic && !cost_model_.sells_fibre()) {
        take(search_family(context, cover, 1, {}));
        if (is_unlimited_an_option(cover))
            take(search_family(context, cover.under(Conversion::unlimited), 1,
                               found_.empty() ? Cost{} : cost(shortlist().front())));
    } else {
        for (auto each = covers_.rbegin(); each != covers_.rend(); ++each)
            add_families(context, *each);
        // Between the covers lie further sites, with routes of their own.
        if (router_->follows_sites() && !config_.is_elastic && cost_model_.k < 0) {
            const Shortlist between =
                search_by_simulation(context, covers_.back(), tuning::quick, to_beat());
            if (!between.empty())
                add_families(context, between.front());
        }
        settle_families(context);
    }
    if (found_.empty())
        probe_feasibility(context);
    else if (const Candidate best = shortlist().front(); cost_model_.k < 0 &&
                                                         !cost_model_.has_prices() &&
                                                         best.conversion == Conversion::sparing)
        fewer_ = waveplace::fewer_if_unlimited(context, best);
}

// A full search replaces what the quick one found, until the best family has had one. If it turns
// out dearer, other fibres may pay after all.
void Planner::settle_families(const SearchContext& context) {
    for (bool seeks_fibres = cost_model_.sells_fibre();;) {
        if (seeks_fibres)
            add_fibre_families(context);
        if (families_.empty() || families_.front().is_settled)
            return;
        const Family family = families_.front();
        const Shortlist full = search_family(context, family.first, 1, {});
        families_.erase(families_.begin());
        std::erase(found_, family.best);
        take(full);
        if (!full.empty())
            insert_family({.first = family.first, .best = full.front(), .is_settled = true});
        const double promised = cost(family.best).money * (1 + tuning::worthwhile_saving);
        seeks_fibres = cost_model_.sells_fibre() &&
                       (families_.empty() || cost(families_.front().best).money > promised);
    }
}

// Returns whether the family is now the best.
bool Planner::insert_family(const Family& family) {
    const auto place = std::find_if(families_.begin(), families_.end(), [&](const Family& other) {
        return is_better(family.best, other.best);
    });
    const bool is_best = place == families_.begin();
    families_.insert(place, family);
    return is_best;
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
    if (context.trials.passes(best, context.target, effort * tuning::standby_test * context.calls))
        add({best});
    return ranked(std::move(found));
}

// Searches quickly under each rule of conversion. Returns whether that beat all earlier families.
bool Planner::add_families(const SearchContext& context, const Candidate& first) {
    bool has_won = false;
    const auto add = [&](const Candidate& start) {
        if (context.least_cost(start) > to_beat() ||
            std::count(tried_.begin(), tried_.end(), start) > 0)
            return;
        tried_.push_back(start);
        if (const Shortlist found = search_family(context, start, tuning::quick, to_beat());
            !found.empty()) {
            take({found.front()});
            has_won |= insert_family({.first = start, .best = found.front(), .is_settled = false});
        }
    };
    if (config_.is_elastic && cost_model_.k < 0) {
        add(first.under(Conversion::narrowest));
        if (has_won) // routes that suit some converters may suit sparing calls too
            add(families_.front().best.under(Conversion::sparing));
    }
    add(first.under(Conversion::sparing));
    if (is_unlimited_an_option(first))
        add(first.under(Conversion::unlimited));
    return has_won;
}

// Fibres alone, and the fewest fibres that converters everywhere need, are the two extremes. The
// search goes on from the better of them, a pair at a time.
void Planner::add_fibre_families(const SearchContext& context) {
    FibreSearch fibres(context);
    const Candidate& cover = covers_.back();
    const auto with_fibres_of = [&](const Candidate& candidate) {
        Candidate first = cover;
        first.fibres = candidate.fibres;
        return context.rerouted(first);
    };
    const Candidate pools = cover.under(strongest_rule());
    const Candidate fewest = cost_model_.k > 0 ? nearest_ : pools;
    for (const Candidate& extreme :
         {fewest, context.rerouted(pools.at(cost_model_.everywhere()))}) {
        const std::optional<Candidate> found = fibres.cheapest(extreme, to_beat().money);
        if (!found)
            continue;
        add_families(context, with_fibres_of(*found));
        // If those fibres only just do, one more pair may be far cheaper than converters.
        if (const std::optional<Candidate> spare = fibres.best_value(*found);
            spare && context.cost(*found) == context.least_cost(*found))
            take({*spare});
    }
    const double limit = context.trials.spent() + (tuning::fibre_families_effort * context.calls);
    for (bool has_won = !families_.empty(); has_won;) {
        const Candidate best = families_.front().best;
        std::vector<Candidate> next = fibres.with_one_fewer(best);
        if (cost(best).sites > 0)
            for (Candidate& more : fibres.with_one_more(best.at(cover.sites)))
                next.insert(next.begin() + std::min<std::size_t>(1, next.size()), std::move(more));
        has_won = std::any_of(next.begin(), next.end(), [&](const Candidate& candidate) {
            return context.trials.spent() < limit &&
                   add_families(context, with_fibres_of(candidate));
        });
    }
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
