#include "planning/by_simulation.h"

#include "planning/needs.h"
#include "planning/site_moves.h"

#include <algorithm>
#include <map>
#include <utility>

namespace waveplace {
namespace {

// An adviser's start with the rule and the fibres of `first`.
Design adopted(const Brief& brief, const Design& first, const Design& start) {
    Design design = first.at(start.sites);
    design.routes = start.routes;
    return start.routes != nullptr && first.fibres.empty() ? design
                                                           : brief.rerouted(first.at(start.sites));
}

// Proposes placements, and lets them race.
class Placements {
public:
    Placements(const Brief& brief, Trials& trials, const Design& first, double calls)
        : brief_(brief), trials_(trials), first_(first), calls_(calls),
          needs_(needs_under(first.under(Conversion::sparing))) {}

    // The best of the proposals for k sites. Those that leave fewest pairs out of reach come first.
    Design proposed(int k, const Sites& near) {
        Visits visits{tuning::visits_a_call * calls_, trials_};
        SiteMoves moves(needs_, brief_.market, visits);
        std::vector<Design> rivals;
        for (const Design& start : brief_.advisers.starts(k))
            rivals.push_back(adopted(brief_, first_, start));
        for (const Sites& sites : {near, first_.sites}) {
            const Design design = first_.at(moves.improved(moves.resized(sites, k)));
            rivals.insert(rivals.end(), {design, brief_.rerouted(design)});
        }
        return race(std::move(rivals), calls_ / 2);
    }

    // Races the design against its most promising swaps, for as long as one of them wins.
    Design improved(Design design, const std::function<bool(const Design&)>& is_enough) {
        for (int round = 0; round < tuning::most_races && !is_enough(design); ++round) {
            const Needs needs = needs_under(design);
            Visits visits{infinity, trials_};
            auto swaps = SiteMoves(needs, brief_.market, visits).swaps(design.sites);
            swaps.resize(std::min<std::size_t>(swaps.size(), tuning::entrants - 1));
            std::vector<Design> rivals{design};
            for (const SiteMoves::Move& swap : swaps)
                rivals.push_back(brief_.rerouted(design.at(swap.sites)));
            if (Design winner = race(std::move(rivals), calls_); winner != design)
                design = std::move(winner);
            else
                break;
        }
        return design;
    }

private:
    Needs needs_under(const Design& design) {
        Needs needs(trials_.scene(), brief_.market, design);
        needs.add(trials_.record(design, tuning::glance * calls_));
        return needs;
    }

    Design race(std::vector<Design> rivals, double calls) {
        std::vector<double> stranded;
        stranded.reserve(rivals.size());
        for (const Design& design : rivals)
            stranded.push_back(brief_.stranded(design));
        const double least = *std::min_element(stranded.begin(), stranded.end());
        std::vector<Design> entrants;
        for (std::size_t at = 0; at < rivals.size(); ++at)
            if (stranded[at] <= least * (1 + 1e-9))
                entrants.push_back(std::move(rivals[at]));
        return trials_.race(std::move(entrants), calls);
    }

    const Brief& brief_;
    Trials& trials_;
    Design first_;
    double calls_; // of one race
    Needs needs_;
};

// The lowest rung that passes, or -1. More is not always better, so the climb starts at the bottom.
template <class Passes>
int lowest_passing(int bottom, int top, double tolerance, Passes passes) {
    int too_low = bottom - 1;
    int enough = bottom;
    for (int step = 1; !passes(enough); step *= 2) {
        if (enough == top)
            return -1;
        too_low = std::exchange(enough, std::min(enough + step, top));
    }
    while (enough - too_low > std::max(1.0, tolerance * enough)) {
        const int middle = (too_low + enough) / 2;
        (passes(middle) ? enough : too_low) = middle;
    }
    return enough;
}

// Ranking needs no more calls than it would take at the blocking to which the load can be raised.
double race_calls(const Brief& brief, double effort) {
    return effort * tuning::race * std::min(brief.calls, brief.ranking_calls);
}

} // namespace

Design best_sites(const Brief& brief, const Design& first, int k, double effort) {
    const Design start = adopted(brief, first, brief.advisers.starts(k).front());
    if (brief.stranded(start) <= brief.stranded(first))
        brief.report(start, false);
    Trials trials = brief.trials.for_ranking(start);
    Placements placements(brief, trials, first, 2 * race_calls(brief, effort));
    return placements.improved(placements.proposed(k, first.sites), [&](const Design& design) {
        brief.report(design, false);
        return false;
    });
}

Shortlist size_by_simulation(const Brief& brief, const Design& ample, double effort) {
    const double calls = effort * tuning::rival_test * brief.calls;
    std::vector<Counts> levels;
    const Account& account = brief.trials.account(ample, tuning::glance * calls);
    for (const int site : ample.sites)
        levels.push_back(account.levels[site]);
    // The peaks that a short run saw may be exceeded, so each site has a few units more on offer.
    for (Counts& seen : levels)
        seen.resize(seen.size() + 1 + (seen.size() / 4));
    const UnitLadder ladder(brief.market.least_units(ample.sites), levels);
    const double least = brief.trials.score(ample, 0).blocking;
    Shortlist found;
    int bottom = 0;
    for (const double margin : {tuning::margin, tuning::margin + tuning::spare_margins[1]}) {
        const double aim = within_room(brief.aim(margin, brief.calls), least, brief.target, margin);
        bottom = lowest_passing(bottom, ladder.top(), tuning::units_tolerance, [&](int rung) {
            const Design design = ample.with_units(ladder.units(rung));
            const bool passes =
                brief.trials.passes(design, aim, found.empty() ? calls : tuning::glance * calls);
            if (passes && found.empty())
                brief.report(design, true);
            return passes;
        });
        if (bottom < 0)
            break;
        found.push_back(ample.with_units(ladder.units(bottom)));
        bottom += 1 + static_cast<int>(2 * tuning::units_tolerance * bottom);
        bottom = std::min(bottom, ladder.top());
    }
    return found;
}

Shortlist search_by_simulation(const Brief& brief, const Design& first, double effort,
                               Cost to_beat) {
    const Market& market = brief.market;
    const double calls = effort * tuning::rival_test * brief.calls;
    const int fewest = market.added(first.sites);
    if (brief.least_cost(first) >= to_beat)
        return {};
    const Design everywhere = brief.rerouted(first.at(market.everywhere()));
    const double stranded = brief.stranded(everywhere);
    const bool has_hope = brief.trials.passes(everywhere, brief.target, calls);
    const double least = brief.trials.score(everywhere, 0).blocking;
    const double aim =
        within_room(brief.aim(tuning::margin, brief.calls), least, brief.target, tuning::margin);
    const auto passes = [&](const Design& design) {
        return brief.stranded(design) <= stranded && brief.trials.passes(design, aim, calls);
    };

    Trials trials = brief.trials.for_ranking(first);
    Placements placements(brief, trials, first, race_calls(brief, effort));
    std::map<int, Design> best{{fewest, first}, {std::ssize(market.candidates), everywhere}};
    const auto with = [&](int k) -> const Design& {
        if (!best.contains(k))
            best.emplace(k, placements.proposed(k, std::prev(best.lower_bound(k))->second.sites));
        return best.at(k);
    };
    const int most =
        std::min<int>(has_hope ? market.candidates.size() : fewest + 1, market.candidates.size());
    int k = lowest_passing(fewest, most, 0, [&](int count) {
        if (brief.least_cost(with(count)) >= to_beat)
            return true; // no more sites could pay
        if (has_hope && with(count) != everywhere)
            brief.report(with(count).under(Conversion::unlimited), false);
        return passes(with(count));
    });
    // With more care, fewer sites may do.
    for (; k > fewest && market.added(with(k - 1).sites) > 0; --k) {
        const double blocking = brief.trials.score(with(k - 1), 0).blocking;
        if (blocking > tuning::within_grasp * aim)
            break;
        best.at(k - 1) = placements.improved(with(k - 1), passes);
        if (!passes(with(k - 1)))
            break;
    }

    // With prices, further sites can pay for themselves in units.
    Shortlist found;
    for (; k >= 0 && k <= most && brief.least_cost(with(k)) < to_beat; ++k) {
        const bool has_pools = first.conversion != Conversion::unlimited;
        Shortlist sized =
            has_pools ? size_by_simulation(brief, with(k), effort) : Shortlist{with(k)};
        if (!found.empty() && (sized.empty() || brief.cost(sized.front()) >= to_beat))
            break;
        if (sized.empty())
            continue;
        found = std::move(sized);
        brief.report(found.front(), true);
        to_beat = brief.cost(found.front());
        if (!has_pools && k < most)
            found.push_back(with(k + 1));
    }
    return found;
}

std::optional<Sites> fewer_if_unlimited(const Brief& brief, const Design& design) {
    const double calls = tuning::standby_test * brief.calls;
    Needs needs(brief.trials.scene(), brief.market, design);
    needs.add(brief.trials.record(design, tuning::first_trace * brief.calls));
    Visits visits{infinity, brief.trials};
    SiteMoves moves(needs, brief.market, visits);
    std::optional<Sites> found;
    for (Sites sites = design.sites; brief.market.added(sites) > 1; found = sites) {
        const int count = brief.market.added(sites);
        sites = moves.resized(sites, count - 1 - (count / 8));
        const Design fewer = design.under(Conversion::unlimited).at(sites);
        const double aim = brief.aim(tuning::margin, calls);
        if (moves.lost(sites) >= Needs::duty || !brief.trials.passes(fewer, aim, calls))
            break;
    }
    return found;
}

} // namespace waveplace
