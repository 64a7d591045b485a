#include "planning/by_simulation.h"

#include "planning/conversion_demand.h"
#include "planning/pool_sizer.h"
#include "planning/site_moves.h"

#include <algorithm>
#include <map>
#include <utility>

namespace waveplace {
namespace {

// Proposes placements, and lets them race.
class Placements {
public:
    Placements(const SearchContext& context, Trials& trials, const Candidate& first, double calls)
        : context_(context), trials_(trials), first_(first), calls_(calls),
          demand_(demand_under(trials.config().allows_pools() ? first.under(Conversion::sparing)
                                                              : first)) {}

    // The best of the proposals for k sites. Those that leave fewest pairs out of reach come first.
    Candidate proposed(int k, const Sites& near) {
        WorkBudget budget{tuning::visits_a_call * calls_, trials_};
        SiteMoves moves(demand_, context_.cost_model, budget);
        std::vector<Candidate> rivals;
        for (const Candidate& start : context_.starts(k))
            rivals.push_back(adopted(context_, first_, start));
        for (const Sites& sites : {near, first_.sites}) {
            const Candidate candidate = first_.at(moves.improved(moves.resized(sites, k)));
            rivals.insert(rivals.end(), {candidate, context_.rerouted(candidate)});
        }
        return race(std::move(rivals), calls_ / 2);
    }

    // Races the candidate against its most promising swaps, for as long as one of them wins.
    Candidate improved(Candidate candidate,
                       const std::function<bool(const Candidate&)>& is_enough) {
        for (int round = 0; round < tuning::most_races && !is_enough(candidate); ++round) {
            const ConversionDemand demand = demand_under(candidate);
            WorkBudget budget{infinity, trials_};
            auto swaps = SiteMoves(demand, context_.cost_model, budget).swaps(candidate.sites);
            swaps.resize(std::min<std::size_t>(swaps.size(), tuning::entrants - 1));
            std::vector<Candidate> rivals{candidate};
            for (const SiteMoves::Move& swap : swaps)
                rivals.push_back(context_.rerouted(candidate.at(swap.sites)));
            if (Candidate winner = race(std::move(rivals), calls_); winner != candidate)
                candidate = std::move(winner);
            else
                break;
        }
        return candidate;
    }

private:
    ConversionDemand demand_under(const Candidate& candidate) {
        ConversionDemand demand(trials_.config(), context_.cost_model, candidate);
        demand.add(trials_.record(candidate, tuning::pilot_run * calls_));
        return demand;
    }

    Candidate race(std::vector<Candidate> rivals, double calls) {
        std::vector<double> stranded;
        stranded.reserve(rivals.size());
        for (const Candidate& candidate : rivals)
            stranded.push_back(context_.stranded(candidate));
        const double least = *std::min_element(stranded.begin(), stranded.end());
        std::vector<Candidate> entrants;
        for (std::size_t at = 0; at < rivals.size(); ++at)
            if (stranded[at] <= least * (1 + 1e-9))
                entrants.push_back(std::move(rivals[at]));
        return trials_.race(std::move(entrants), calls);
    }

    const SearchContext& context_;
    Trials& trials_;
    Candidate first_;
    double calls_; // of one race
    ConversionDemand demand_;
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
double race_calls(const SearchContext& context, double effort) {
    return effort * tuning::race * std::min(context.calls, context.ranking_calls);
}

} // namespace

Candidate adopted(const SearchContext& context, const Candidate& first, const Candidate& start) {
    Candidate candidate = first.at(start.sites);
    candidate.routes = start.routes;
    return start.routes != nullptr && first.fibres.empty()
               ? candidate
               : context.rerouted(first.at(start.sites));
}

Candidate best_sites(const SearchContext& context, const Candidate& first, int k, double effort) {
    const Candidate start = adopted(context, first, context.starts(k).front());
    if (context.stranded(start) <= context.stranded(first))
        context.report(start, false);
    Trials trials = context.trials.for_ranking(start);
    Placements placements(context, trials, first, 2 * race_calls(context, effort));
    return placements.improved(placements.proposed(k, first.sites),
                               [&](const Candidate& candidate) {
                                   context.report(candidate, false);
                                   return false;
                               });
}

Shortlist size_by_simulation(const SearchContext& context, const Candidate& ample, double effort) {
    const double calls = effort * tuning::rival_test * context.calls;
    const UnitLadder ladder = ladder_for(context, ample, tuning::pilot_run * calls);
    const double least = context.trials.score(ample, 0).blocking;
    Shortlist found;
    int bottom = 0;
    for (const double margin : {tuning::margin, tuning::margin + tuning::spare_margins[1]}) {
        const double aim =
            attainable_aim(context.aim(margin, context.calls), least, context.target, margin);
        bottom = lowest_passing(bottom, ladder.top(), tuning::units_tolerance, [&](int rung) {
            const Candidate candidate = ample.with_units(ladder.units(rung));
            const bool passes = context.trials.passes(
                candidate, aim, found.empty() ? calls : tuning::pilot_run * calls);
            if (passes && found.empty())
                context.report(candidate, true);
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

Shortlist search_by_simulation(const SearchContext& context, const Candidate& first, double effort,
                               Cost to_beat) {
    const CostModel& cost_model = context.cost_model;
    const double calls = effort * tuning::rival_test * context.calls;
    const int fewest = cost_model.added(first.sites);
    if (context.least_cost(first) >= to_beat)
        return {};
    const Candidate everywhere = context.rerouted(first.at(cost_model.everywhere()));
    const double stranded = context.stranded(everywhere);
    const bool may_be_feasible = context.trials.passes(everywhere, context.target, calls);
    const double least = context.trials.score(everywhere, 0).blocking;
    const double aim = attainable_aim(context.aim(tuning::margin, context.calls), least,
                                      context.target, tuning::margin);
    const auto passes = [&](const Candidate& candidate) {
        return context.stranded(candidate) <= stranded &&
               context.trials.passes(candidate, aim, calls);
    };

    Trials trials = context.trials.for_ranking(first);
    Placements placements(context, trials, first, race_calls(context, effort));
    std::map<int, Candidate> best{{fewest, first},
                                  {std::ssize(cost_model.candidate_sites), everywhere}};
    const auto with = [&](int k) -> const Candidate& {
        if (!best.contains(k))
            best.emplace(k, placements.proposed(k, std::prev(best.lower_bound(k))->second.sites));
        return best.at(k);
    };
    const int most = std::min<int>(may_be_feasible ? cost_model.candidate_sites.size() : fewest + 1,
                                   cost_model.candidate_sites.size());
    int k = lowest_passing(fewest, most, 0, [&](int count) {
        if (context.least_cost(with(count)) >= to_beat)
            return true; // no more sites could pay
        if (may_be_feasible && with(count) != everywhere)
            context.report(with(count), false);
        return passes(with(count));
    });
    // With more care, fewer sites may do.
    for (; k > fewest && cost_model.added(with(k - 1).sites) > 0; --k) {
        const double blocking = context.trials.score(with(k - 1), 0).blocking;
        if (blocking > tuning::worth_swapping * aim)
            break;
        best.at(k - 1) = placements.improved(with(k - 1), passes);
        if (!passes(with(k - 1)))
            break;
    }

    if (k < 0 || context.cost(with(k)) >= to_beat)
        return {};
    context.report(with(k), true);
    return k < most ? Shortlist{with(k), with(k + 1)} : Shortlist{with(k)};
}

std::optional<Sites> fewer_if_unlimited(const SearchContext& context, const Candidate& candidate) {
    const double calls = tuning::standby_test * context.calls;
    ConversionDemand demand(context.trials.config(), context.cost_model, candidate);
    demand.add(context.trials.record(candidate, tuning::first_trace * context.calls));
    WorkBudget budget{infinity, context.trials};
    SiteMoves moves(demand, context.cost_model, budget);
    std::optional<Sites> found;
    for (Sites sites = candidate.sites; context.cost_model.added(sites) > 1; found = sites) {
        const int count = context.cost_model.added(sites);
        sites = moves.resized(sites, count - 1 - (count / 8));
        const Candidate fewer = candidate.under(Conversion::unlimited).at(sites);
        const double aim = context.aim(tuning::margin, calls);
        if (moves.lost(sites) >= ConversionDemand::out_of_reach_weight ||
            !context.trials.passes(fewer, aim, calls))
            break;
    }
    return found;
}

} // namespace waveplace
