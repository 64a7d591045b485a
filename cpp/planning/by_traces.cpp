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

// The traces in hand, with what they say of the design that they were recorded under.
class Evidence {
public:
    explicit Evidence(const Brief& brief) : brief_(brief) {}

    // Keeps the traces that still serve for this design, and records more, up to so many calls.
    void gather(const Design& design, double calls) {
        if (!serves(design))
            traces.clear();
        if (const double wanted = calls - sum(&Trace::offered); wanted > 0 && !is_full()) {
            std::vector<Trace> more = brief_.trials.record(design, wanted);
            std::move(more.begin(), more.end(), std::back_inserter(traces));
        }
    }

    [[nodiscard]] bool serves(const Design& design) const {
        Visits unlimited{infinity, brief_.trials};
        const double replayed =
            Replay(traces, design.sites, design.units, design.routes->nodes(), unlimited)
                .lost(design.units);
        const double offered = std::max(sum(&Trace::offered), 1.0);
        const double errors = tuning::trusted_errors * brief_.trials.error(brief_.target, offered);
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
    const Brief& brief_;
};

// One search on the traces in hand.
class Round {
public:
    Round(const Brief& brief, const Design& first, const Evidence& evidence, Needs duties)
        : brief_(brief), offered_(evidence.sum(&Trace::offered)), lost_(evidence.sum(&Trace::lost)),
          needs_(std::move(duties)), visits_{budget(), brief.trials},
          pools_(brief.trials.scene(), brief.market, first, evidence.traces, needs_, visits_) {
        needs_.add(evidence.traces);
        floor_ = needs_.lost(brief.market.everywhere());
    }

    // The standard error of the traces' blocking, were that the target.
    [[nodiscard]] double error() const { return brief_.trials.error(brief_.target, offered_); }
    [[nodiscard]] bool is_plainly_above(double lost) const {
        return lost > (brief_.target + (tuning::plain * error())) * offered_;
    }
    // The calls that converters everywhere would lose, and the latest design.
    [[nodiscard]] double floor() const { return floor_; }
    [[nodiscard]] double lost() const { return pools_.lost(); }
    [[nodiscard]] bool meets() const { return pools_.lost() < allowance(brief_.target); }

    // These aim below the target by `margin` times the standard error of so many calls.
    Design search(const std::vector<Sites>& starts, double margin, double calls, bool is_rough) {
        visits_.left = budget();
        // An early floor is only roughly known, and no reason to buy every site.
        const double rough = is_rough ? floor_ + (error() * offered_) : 0;
        return pools_.search(starts, std::max(allowed(margin, calls), rough));
    }
    Design sized(const Sites& sites, double margin, double calls) {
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
        const double ceiling = allowance(brief_.target);
        return within_room(allowance(brief_.aim(margin, calls)), floor_, ceiling, margin);
    }

    const Brief& brief_;
    double offered_;
    double lost_;
    Needs needs_;
    Visits visits_;
    CheapestPools pools_;
    double floor_ = 0;
};

bool is_worth_trying(Cost thin, Cost safe) {
    return safe.money > 0 ? thin.money < safe.money * (1 - tuning::worthwhile_saving)
                          : thin.sites < safe.sites;
}

bool comes_near(Cost cost, Cost to_beat) {
    return to_beat.money > 0 ? cost.money <= tuning::far_dearer * to_beat.money
                             : cost.sites <= to_beat.sites + 1;
}

// The design, those that stand by for it, and before it any far cheaper one with a thin margin.
Shortlist with_alternatives(const Brief& brief, Round& round, const Design& design, double calls,
                            double effort) {
    Shortlist found{design};
    brief.report(design, true);
    if (effort < 1)
        return found;
    for (const double spare : tuning::spare_margins)
        found.push_back(round.sized(design.sites, tuning::margin + spare, calls));
    // A lucky trace can hide that the design is a close call, so the last always has more.
    if (!(brief.cost(design) < brief.cost(found.back()))) {
        found.back() = design;
        for (int& units : found.back().units)
            ++units;
    }
    for (const double margin : tuning::thinner_margins) {
        if (margin != tuning::thin_margin && !brief.market.has_prices())
            continue;
        const Design thin = round.search({found.front().sites}, margin, calls, false);
        if (!round.is_plainly_above(round.lost()) &&
            is_worth_trying(brief.cost(thin), brief.cost(found.front())))
            found.insert(found.begin(), thin);
    }
    return found;
}

} // namespace

Shortlist search_by_traces(const Brief& brief, const Design& first, double effort, Cost to_beat) {
    const Market& market = brief.market;
    const Scene& scene = brief.trials.scene();
    const Needs duties(scene, market, first);
    const Design least = first.with_units(market.least_units(first.sites));
    const double most_calls = effort * brief.calls;
    Evidence evidence(brief);
    Design design = first.sites.size() > market.installed.size() && market.k < 0 ? first : least;
    double calls =
        std::max(tuning::first_trace * brief.calls, tuning::fewest_losses / brief.target);
    for (int number = 0, retries = 2;; ++number, calls *= 2) {
        evidence.gather(design, std::min(calls, most_calls));
        Round round(brief, first, evidence, duties);
        const double offered = evidence.sum(&Trace::offered);
        const double room = brief.target - (evidence.sum(&Trace::lost) / offered);
        if (design == least && market.allows(least.sites) &&
            round.floor() >= duties.lost(first.sites) && room > 2 * tuning::plain * round.error())
            return {least};
        if (round.is_plainly_above(round.floor()) && !scene.is_elastic)
            return {};

        const bool is_last = offered >= most_calls || (evidence.is_full() && number > 0);
        design = round.search({design.sites, first.sites, market.installed}, tuning::margin,
                              brief.calls, !is_last);
        const bool meets = round.meets();
        if (number > 0 && (round.is_plainly_above(round.lost() - (round.error() * offered)) ||
                           !comes_near(brief.cost(design), to_beat)))
            return {};
        if (is_last && offered < most_calls)
            return size_by_simulation(brief, design.at(design.sites), effort);
        if (is_last && !meets)
            return {};
        const bool is_trusted = evidence.serves(design);
        if (is_last && (is_trusted || retries-- == 0))
            return with_alternatives(brief, round, design, brief.calls, effort);

        // If the margin that these fewer calls ask for costs nothing, more would change little.
        const Design safe = round.sized(design.sites, tuning::margin, offered);
        if (meets && is_trusted && offered >= tuning::shortest_trace * most_calls &&
            brief.cost(safe) <= brief.cost(design))
            return with_alternatives(brief, round, safe, offered, effort);
        const bool is_modest = market.added(safe.sites) <= 2 * market.added(design.sites);
        brief.report(is_modest ? safe : design, number > 0 && round.meets());
    }
}

} // namespace waveplace
