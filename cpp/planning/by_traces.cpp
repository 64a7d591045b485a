#include "planning/by_traces.h"

#include "planning/by_simulation.h"
#include "planning/cheapest_pools.h"
#include "planning/replay.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace waveplace {
namespace {

// The traces in hand, with what they say of the candidate that they were recorded under.
class TraceSet {
public:
    explicit TraceSet(const SearchContext& context) : context_(context) {}

    // Keeps the traces that still serve for this candidate, and records more, up to so many calls.
    void gather(const Candidate& candidate, double calls) {
        if (!serves(candidate))
            traces.clear();
        if (const double wanted = calls - sum(&Trace::offered); wanted > 0 && !is_full()) {
            std::vector<Trace> more = context_.trials.record(candidate, wanted);
            std::move(more.begin(), more.end(), std::back_inserter(traces));
        }
    }

    [[nodiscard]] bool serves(const Candidate& candidate) const {
        WorkBudget unlimited{infinity, context_.trials};
        const double replayed =
            Replay(traces, candidate.sites, candidate.units, candidate.routes->nodes(), unlimited)
                .lost(candidate.units);
        const double offered = std::max(sum(&Trace::offered), 1.0);
        const double errors =
            tuning::trusted_errors * context_.trials.error(context_.target, offered);
        return std::abs(replayed - sum(&Trace::lost)) <=
               std::min(tuning::trust * replayed, errors * offered) + 3;
    }

    [[nodiscard]] bool is_full() const {
        std::size_t stops = 0;
        for (const Trace& trace : traces)
            stops += trace.stops.size();
        return stops > tuning::most_stops / 2;
    }

    [[nodiscard]] double sum(std::int64_t Trace::* count) const {
        double total = 0;
        for (const Trace& trace : traces)
            total += static_cast<double>(trace.*count);
        return total;
    }

    std::vector<Trace> traces;

private:
    const SearchContext& context_;
};

// One search on the traces in hand.
class Round {
public:
    Round(const SearchContext& context, const Candidate& first, const TraceSet& recorded,
          ConversionDemand out_of_reach)
        : context_(context), offered_(recorded.sum(&Trace::offered)),
          lost_(recorded.sum(&Trace::lost)), demand_(std::move(out_of_reach)),
          budget_{budget(), context.trials}, pools_(context.trials.config(), context.cost_model,
                                                    first, recorded.traces, demand_, budget_) {
        demand_.add(recorded.traces);
        floor_ = demand_.lost(context.cost_model.everywhere(), context.trials.control());
    }

    // The standard error of the traces' blocking, were that the target.
    [[nodiscard]] double error() const { return context_.trials.error(context_.target, offered_); }
    [[nodiscard]] bool is_significantly_above(double lost) const {
        return lost > (context_.target + (tuning::significant * error())) * offered_;
    }
    // The calls that converters everywhere would lose, and the latest candidate.
    [[nodiscard]] double floor() const { return floor_; }
    [[nodiscard]] double lost() const { return pools_.lost(); }
    [[nodiscard]] bool meets() const { return pools_.lost() < allowance(context_.target); }

    // These aim below the target by `margin` times the standard error of so many calls.
    Candidate search(const std::vector<Sites>& starts, double margin, double calls, bool is_rough) {
        budget_.left = budget();
        // An early floor is only roughly known, and no reason to buy every site.
        const double rough = is_rough ? floor_ + (error() * offered_) : 0;
        return pools_.search(starts, std::max(allowed(margin, calls), rough));
    }
    Candidate sized(const Sites& sites, double margin, double calls) {
        return pools_.sized(sites, allowed(margin, calls));
    }

private:
    [[nodiscard]] double budget() const {
        return std::max(tuning::visits_a_call * offered_, tuning::fewest_visits);
    }

    // What a replay may lose, for the real blocking to be `aim`.
    [[nodiscard]] double allowance(double aim) const {
        const double wanted = aim * offered_;
        const double change =
            std::clamp((wanted - lost_) / wanted, -tuning::most_corrected, tuning::most_corrected);
        return wanted * (1 + (change * ((1 / tuning::real_gain) - 1)));
    }
    [[nodiscard]] double allowed(double margin, double calls) const {
        const double ceiling = allowance(context_.target);
        return attainable_aim(allowance(context_.aim(margin, calls)), floor_, ceiling, margin);
    }

    const SearchContext& context_;
    double offered_;
    double lost_;
    ConversionDemand demand_;
    WorkBudget budget_;
    CheapestPools pools_;
    double floor_ = 0;
};

bool is_worth_trying(Cost thin, Cost safe) {
    return safe.money > 0 ? thin.money < safe.money * (1 - tuning::worthwhile_saving)
                          : thin.sites < safe.sites;
}

// What the fibres cost is certain, so only the rest can shrink.
bool comes_near(Cost cost, Cost to_beat, double fibres) {
    return to_beat.money > 0 ? cost.money - fibres <= tuning::far_dearer * (to_beat.money - fibres)
                             : cost.sites <= to_beat.sites + 1;
}

// The candidate, those that stand by for it, and before it any far cheaper one with a thin margin.
Shortlist with_alternatives(const SearchContext& context, Round& round, const Candidate& candidate,
                            double calls, double effort) {
    Shortlist found{candidate};
    context.report(candidate, true);
    if (effort < 1)
        return found;
    for (const double spare : tuning::spare_margins)
        found.push_back(round.sized(candidate.sites, tuning::margin + spare, calls));
    // A lucky trace can hide that the candidate is a close call, so the last always has more.
    if (!(context.cost(candidate) < context.cost(found.back()))) {
        found.back() = candidate;
        for (int& units : found.back().units)
            ++units;
    }
    for (const double margin : tuning::thinner_margins) {
        if (margin != tuning::thin_margin && !context.cost_model.has_prices())
            continue;
        const Candidate thin = round.search({found.front().sites}, margin, calls, false);
        if (!round.is_significantly_above(round.lost()) &&
            is_worth_trying(context.cost(thin), context.cost(found.front())))
            found.insert(found.begin(), thin);
    }
    return found;
}

} // namespace

Shortlist search_by_traces(const SearchContext& context, const Candidate& first, double effort,
                           Cost to_beat) {
    const CostModel& cost_model = context.cost_model;
    const SimulationConfig& config = context.trials.config();
    const ConversionDemand out_of_reach(config, cost_model, first);
    const Candidate least = first.with_units(cost_model.least_units(first.sites));
    const double most_calls = effort * context.calls;
    context.trials.rewind_traces();
    TraceSet recorded(context);
    Candidate candidate =
        first.sites.size() > cost_model.installed.size() && cost_model.k < 0 ? first : least;
    double calls =
        std::max(tuning::first_trace * context.calls, tuning::fewest_losses / context.target);
    for (int number = 0, retries = 2;; ++number, calls *= 2) {
        recorded.gather(candidate, std::min(calls, most_calls));
        Round round(context, first, recorded, out_of_reach);
        const double offered = recorded.sum(&Trace::offered);
        const double room = context.target - (recorded.sum(&Trace::lost) / offered);
        if (candidate == least && cost_model.allows(least.sites) &&
            round.floor() >= out_of_reach.lost(first.sites, context.trials.control()) &&
            room > 2 * tuning::significant * round.error())
            return {least};
        if (round.is_significantly_above(round.floor()) && !config.is_elastic)
            return {};

        const bool is_last = offered >= most_calls || (recorded.is_full() && number > 0);
        candidate = round.search({candidate.sites, first.sites, cost_model.installed},
                                 tuning::margin, context.calls, !is_last);
        const bool meets = round.meets();
        if (number > 0 &&
            (round.is_significantly_above(round.lost() - (round.error() * offered)) ||
             !comes_near(context.cost(candidate), to_beat, cost_model.price_of(first.fibres))))
            return {};
        if (is_last && offered < most_calls)
            return size_by_simulation(context, candidate.at(candidate.sites), effort);
        if (is_last && !meets)
            return {};
        const bool is_trusted = recorded.serves(candidate);
        if (is_last && (is_trusted || retries-- == 0))
            return with_alternatives(context, round, candidate, context.calls, effort);

        // If the margin that these fewer calls ask for costs nothing, more would change little.
        const Candidate safe = round.sized(candidate.sites, tuning::margin, offered);
        if (meets && is_trusted && offered >= tuning::shortest_trace * most_calls &&
            context.cost(safe) <= context.cost(candidate))
            return with_alternatives(context, round, safe, offered, effort);
        const bool is_modest =
            cost_model.added(safe.sites) <= 2 * cost_model.added(candidate.sites);
        context.report(is_modest ? safe : candidate, number > 0 && round.meets());
    }
}

} // namespace waveplace
