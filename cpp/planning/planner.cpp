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

Planner::Planner(Scene scene, Market market, Goal goal, std::vector<Design> covers,
                 const Advisers& advisers)
    : scene_(std::move(scene)), market_(std::move(market)), goal_(goal),
      covers_(std::move(covers)) {
    market_.check(scene_);
    require(goal.target >= 0 && goal.target < 1 && (goal.target > 0 || market_.k >= 0),
            "a plan needs a target or k");
    require(std::min(goal.calls, goal.ranking_calls) >= 1 && goal.calls + goal.ranking_calls < 1e13,
            "calls out of range");
    require(!covers_.empty() && advisers.starts && advisers.routes, "a plan needs starts");
    for (Design& cover : covers_) {
        cover = checked(cover).at(cover.sites);
        require(market_.k < 0 || market_.added(cover.sites) <= market_.k, "a cover exceeds k");
    }
    advisers_.routes_follow_sites = advisers.routes_follow_sites;
    advisers_.starts = [this, starts = advisers.starts](int k) {
        std::vector<Design> designs = starts(k);
        require(!designs.empty(), "there must be a start");
        for (const Design& design : designs)
            require(market_.added(checked(design).sites) == k, "a start needs k sites");
        return designs;
    };
    advisers_.routes = [this, routes = advisers.routes](Design design) {
        design.routes = routes(design);
        return checked(design).routes;
    };
    nearest_ = covers_.back().under(Conversion::unlimited);
}

Design Planner::checked(Design design) const {
    const Sites everywhere = market_.everywhere();
    const Sites& sites = design.sites;
    require(std::adjacent_find(sites.begin(), sites.end(), std::greater_equal()) == sites.end() &&
                std::includes(everywhere.begin(), everywhere.end(), sites.begin(), sites.end()) &&
                std::includes(sites.begin(), sites.end(), market_.installed.begin(),
                              market_.installed.end()),
            "a design needs the installed sites and some candidates, in order");
    design.routes = design.routes ? design.routes : scene_.table;
    require(design.routes->nodes() == scene_.table->nodes() &&
                design.routes->links() == scene_.table->links(),
            "a design's routes belong to another network");
    return design;
}

Cost Planner::cost(const Design& design) const {
    return market_.cost(scene_, design);
}

// Converters are bought by the unit, so without prices any pools go before unlimited converters.
bool Planner::is_better(const Design& one, const Design& other) const {
    const auto rank = [&](const Design& design) {
        const Cost each = cost(design);
        const bool is_unlimited = design.conversion == Conversion::unlimited && each.units > 0;
        return std::tuple(each.money, is_unlimited && !market_.has_prices(), each);
    };
    return rank(one) < rank(other);
}

bool Planner::is_unlimited_an_option(const Design& first) const {
    const bool is_owned =
        !first.sites.empty() && cost(first.under(Conversion::unlimited)).units == 0;
    return market_.k < 0 && (found_.empty() || market_.has_prices() || is_owned);
}

void Planner::take(const Shortlist& designs) {
    if (!designs.empty())
        rising_.reset();
    for (const Design& design : designs)
        if (std::find(found_.begin(), found_.end(), design) == found_.end())
            found_.push_back(design);
}

Shortlist Planner::ranked(Shortlist designs) const {
    std::stable_sort(designs.begin(), designs.end(),
                     [&](const Design& a, const Design& b) { return is_better(a, b); });
    return designs;
}

Shortlist Planner::shortlist() const {
    Shortlist all = found_;
    if (rising_)
        all.push_back(*rising_);
    return ranked(std::move(all));
}

// The rule under which ample pools save the most calls.
Conversion Planner::strongest_rule() const {
    return scene_.is_elastic ? Conversion::narrowest : Conversion::sparing;
}

bool Planner::search(Control& control) {
    const double target = goal_.target > 0 ? goal_.target : tuning::ranking_blocking;
    Trials trials(scene_, market_, target, goal_.seed, control);
    const auto report = [&](const Design& design, bool meets) {
        const bool is_bare = design.conversion == Conversion::unlimited && design.fibres.empty();
        if (meets && market_.allows(design.sites))
            rising_ = design;
        else if (!meets && (market_.k < 0 || is_bare))
            nearest_ = design;
        control.report_fraction(std::min(trials.spent() / goal_.calls / 3, 1.0));
    };
    try {
        plan({market_, advisers_, trials, target, goal_.calls, goal_.ranking_calls, report});
    } catch (const SearchStopped&) {
        return false;
    }
    rising_.reset();
    return true;
}

void Planner::plan(const Brief& brief) {
    const Design& cover = covers_.back();
    if (goal_.target == 0) {
        std::vector<Design> rivals;
        rivals.reserve(covers_.size());
        for (const Design& each : covers_)
            rivals.push_back(best_sites(brief, each.under(Conversion::unlimited), market_.k, 1));
        nearest_ = brief.trials.race(rivals, goal_.ranking_calls);
        return;
    }
    if (!advisers_.routes_follow_sites && !scene_.is_elastic && !market_.sells_fibre()) {
        take(search_family(brief, cover, 1, {}));
        if (is_unlimited_an_option(cover))
            take(search_family(brief, cover.under(Conversion::unlimited), 1,
                               found_.empty() ? Cost{} : cost(shortlist().front())));
    } else {
        for (auto each = covers_.rbegin(); each != covers_.rend(); ++each)
            add_families(brief, *each);
        // Between the covers lie further sites, with routes of their own.
        if (advisers_.routes_follow_sites && !scene_.is_elastic && market_.k < 0) {
            const Shortlist between =
                search_by_simulation(brief, covers_.back(), tuning::quick, to_beat());
            if (!between.empty())
                add_families(brief, between.front());
        }
        settle_families(brief);
    }
    if (found_.empty())
        look_for_hope(brief);
    else if (const Design best = shortlist().front();
             market_.k < 0 && !market_.has_prices() && best.conversion == Conversion::sparing)
        fewer_ = waveplace::fewer_if_unlimited(brief, best);
}

// A full search replaces what the quick one found, until the best family has had one. If it turns
// out dearer, other fibres may pay after all.
void Planner::settle_families(const Brief& brief) {
    for (bool seeks_fibres = market_.sells_fibre();;) {
        if (seeks_fibres)
            add_fibre_families(brief);
        if (families_.empty() || families_.front().is_settled)
            return;
        const Family family = families_.front();
        const Shortlist full = search_family(brief, family.first, 1, {});
        families_.erase(families_.begin());
        std::erase(found_, family.best);
        take(full);
        if (!full.empty())
            enrol({.first = family.first, .best = full.front(), .is_settled = true});
        const double promised = cost(family.best).money * (1 + tuning::worthwhile_saving);
        seeks_fibres = market_.sells_fibre() &&
                       (families_.empty() || cost(families_.front().best).money > promised);
    }
}

// Returns whether the family is now the best.
bool Planner::enrol(const Family& family) {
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

Shortlist Planner::search_family(const Brief& brief, const Design& first, double effort,
                                 Cost bound) {
    if (market_.k >= 0)
        return search_k_sites(brief, first, effort);
    return first.conversion == Conversion::sparing
               ? search_by_traces(brief, first, effort, bound)
               : search_by_simulation(brief, first, effort, bound);
}

// The k sites are those that block least, unless other pools are cheaper or none there will do.
Shortlist Planner::search_k_sites(const Brief& brief, const Design& first, double effort) {
    const Design best = best_sites(brief, first.under(Conversion::unlimited), market_.k, effort);
    Market only_those = market_;
    std::erase_if(only_those.candidates, [&](int node) {
        return !std::binary_search(best.sites.begin(), best.sites.end(), node);
    });
    const Brief there{only_those,  brief.advisers,      brief.trials, brief.target,
                      brief.calls, brief.ranking_calls, brief.report};
    const Design pools = best.under(Conversion::sparing);
    const bool may_move = market_.has_prices();
    Shortlist found = search_by_traces(may_move ? brief : there, pools, effort, {});
    const auto add = [&](const Shortlist& more) {
        found.insert(found.end(), more.begin(), more.end());
    };
    if (scene_.is_elastic)
        add(size_by_simulation(brief, best.under(Conversion::narrowest), effort));
    if (found.empty() && !may_move)
        add(search_by_traces(brief, pools, effort, {}));
    if (brief.trials.passes(best, brief.target, effort * tuning::standby_test * brief.calls))
        add({best});
    return ranked(std::move(found));
}

// Searches quickly under each rule of conversion. Returns whether that beat all earlier families.
bool Planner::add_families(const Brief& brief, const Design& first) {
    bool has_won = false;
    const auto add = [&](const Design& start) {
        if (brief.least_cost(start) > to_beat() ||
            std::count(tried_.begin(), tried_.end(), start) > 0)
            return;
        tried_.push_back(start);
        if (const Shortlist found = search_family(brief, start, tuning::quick, to_beat());
            !found.empty()) {
            take({found.front()});
            has_won |= enrol({.first = start, .best = found.front(), .is_settled = false});
        }
    };
    if (scene_.is_elastic && market_.k < 0) {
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
void Planner::add_fibre_families(const Brief& brief) {
    FibreSearch fibres(brief);
    const Design& cover = covers_.back();
    const auto with_fibres_of = [&](const Design& design) {
        Design first = cover;
        first.fibres = design.fibres;
        return brief.rerouted(first);
    };
    const Design pools = cover.under(strongest_rule());
    const Design fewest = market_.k > 0 ? nearest_ : pools;
    for (const Design& extreme : {fewest, brief.rerouted(pools.at(market_.everywhere()))}) {
        const std::optional<Design> found = fibres.cheapest(extreme, to_beat().money);
        if (!found)
            continue;
        add_families(brief, with_fibres_of(*found));
        // If those fibres only just do, one more pair may be far cheaper than converters.
        if (const std::optional<Design> spare = fibres.best_value(*found);
            spare && brief.cost(*found) == brief.least_cost(*found))
            take({*spare});
    }
    const double limit = brief.trials.spent() + (tuning::fibre_families_effort * brief.calls);
    for (bool has_won = !families_.empty(); has_won;) {
        const Design best = families_.front().best;
        std::vector<Design> next = fibres.with_one_fewer(best);
        if (cost(best).sites > 0)
            for (Design& more : fibres.with_one_more(best.at(cover.sites)))
                next.insert(next.begin() + std::min<std::size_t>(1, next.size()), std::move(more));
        has_won = std::any_of(next.begin(), next.end(), [&](const Design& design) {
            return brief.trials.spent() < limit && add_families(brief, with_fibres_of(design));
        });
    }
}

// More equipment can block more, so small pools are tried as well as the largest.
void Planner::look_for_hope(const Brief& brief) {
    const Design everywhere = brief.rerouted(covers_.back().at(market_.everywhere()));
    const double calls = tuning::quick * brief.calls;
    const Design least = covers_.back().under(Conversion::unlimited);
    has_hope_ = brief.trials.passes(least, brief.target, calls);
    if (has_hope_ && market_.k < 0)
        take({least});
    has_hope_ |= brief.trials.passes(everywhere.under(Conversion::unlimited), brief.target, calls);
    for (const Design& design : {nearest_, everywhere}) {
        const Shortlist sized =
            size_by_simulation(brief, design.under(strongest_rule()), tuning::quick);
        has_hope_ |= !sized.empty();
        take(market_.allows(design.sites) ? sized : Shortlist{});
        if (has_hope_ && !found_.empty())
            return;
    }
}

} // namespace waveplace
