#include "forecast/forecast.h"

#include "forecast/continuity.h"
#include "forecast/fixed_point.h"
#include "forecast/hazards.h"
#include "forecast/walk.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

namespace waveplace::forecast {
namespace {

using List = std::vector<double>; // the hazards of one layer after another

// The search ends when no hazard is further than this from what the flows cause.
constexpr double settled = 1e-7;
// A share of a pair's calls that is too small to change any hazard by that much. Early rounds leave
// out more.
constexpr double negligible_overflow = 1e-9;
constexpr double roughly = 1e-4;
// A congested state is sought from this hazard on every link, with this factor on the traffic. It
// must lose a least share of the calls, and a multiple of what the quiet state loses.
constexpr double congested_hazard = 0.7;
constexpr double tipping_margin = 1.05;
constexpr double least_congestion = 0.03;
constexpr double least_contrast = 5;
constexpr int most_falling_rounds = 30;
// Congestion cannot feed itself unless alternates are longer than first routes by this factor.
constexpr double least_stretch = 1.4;

void check(const Calls& calls) {
    const std::vector<Link>& links = calls.routes.links();
    const double traffic = calls.routes.total_traffic();
    require(traffic > 0 && traffic < infinity && calls.erlangs >= 0 && calls.erlangs < infinity,
            "the traffic must be finite, and the routes must carry some");
    calls.optics.check(links.size());
    for (std::size_t link = 0; link < links.size(); ++link) {
        const std::size_t spectrum = calls.optics.spectrum_of[link];
        require(spectrum == link || (links[spectrum].source == links[link].target &&
                                     links[spectrum].target == links[link].source),
                "only opposite links can share a spectrum");
    }
    require(calls.alternates == nullptr || calls.alternates->is_of(calls.routes),
            "the alternates are another network's");
}

// The hops of the pairs' longest alternates over those of their first routes, weighted by traffic.
double stretch(const Calls& calls) {
    const Routes& routes = calls.routes;
    double longest = 0;
    for (int destination = 0; destination < routes.nodes(); ++destination)
        for (const Step& start : routes.trees()[destination]) {
            if (start.traffic <= 0)
                continue;
            const Link pair{.source = routes.links()[start.link].source, .target = destination};
            std::size_t hops = 0;
            for (int choice = 0; choice < calls.alternates->count(pair); ++choice)
                hops = std::max(hops, calls.alternates->route(pair, choice).size());
            longest += start.traffic * static_cast<double>(hops);
        }
    return longest /
           std::accumulate(routes.link_traffic().begin(), routes.link_traffic().end(), 0.0);
}

// The two halves of a round: the flows that get past some hazards, and the hazards that they cause.
class Rounds {
public:
    // If `by_pair`, even the links that are hardly ever full are treated exactly.
    Rounds(const Calls& calls, bool by_pair, Control& control)
        : calls_(calls), control_(control), turns_(calls) {
        const Optics& optics = calls.optics;
        const std::vector<double> by_turn(turns_.size());
        const Rivals none{.weight = by_turn,
                          .joining = by_turn,
                          .leaving = by_turn,
                          .partners = std::vector<std::array<Partner, 2>>(turns_.links())};
        for (const int width :
             std::set(optics.link_wavelengths.begin(), optics.link_wavelengths.end())) {
            std::vector<int> channels = optics.link_fibres;
            for (int link = 0; link < turns_.links(); ++link)
                channels[link] *= std::min(width, optics.link_wavelengths[link]);
            layers_.push_back({.calls = calls_,
                               .turns = turns_,
                               .width = width,
                               .channels = std::move(channels),
                               .rivals = none,
                               .hazards = {}});
            crowding_.emplace_back(turns_.links());
        }
        const bool overflows = calls.alternates != nullptr || layers_.size() > 1;
        negligible_ = by_pair || overflows ? 0 : 1e-9;

        // Who competes with whom is read off the traffic before any of it is blocked. If calls
        // overflow, it is read again after one round, with the hazards kept below 1.
        start_ = everywhere(0);
        read_competition();
        if (overflows) {
            start_ = caused(start_);
            for (double& hazard : start_)
                hazard /= 1 + hazard;
            read_competition();
            offer(start_, roughly);
        }
    }

    // The hazards that were offered when this was made.
    [[nodiscard]] const List& start() const { return start_; }

    // Every link is full with this hazard, and there is no other.
    [[nodiscard]] List everywhere(double full) const {
        List hazards(layers_.size() * list_size(turns_));
        for (std::size_t at = 0; at < hazards.size(); at += list_size(turns_))
            std::fill_n(&hazards[at], turns_.size(), full);
        return hazards;
    }

    void set_erlangs(double erlangs) { calls_.erlangs = erlangs; }

    // The share of the traffic that the flows lose.
    [[nodiscard]] double blocking() const {
        return std::min(1.0, flows_.back().lost / calls_.routes.total_traffic());
    }

    // Finds the flows that get past these hazards.
    void offer(const List& hazards, double negligible = negligible_overflow,
               std::span<double> pairs = {}) {
        for (std::size_t at = 0; at < layers_.size(); ++at)
            layers_[at].hazards = from_list(of_layer(hazards, at), layers_[at], crowding_[at]);
        flows_ = walk_routes(layers_, negligible, pairs, control_);
    }

    // The hazards that the flows cause. `met` are the ones that were last offered.
    [[nodiscard]] List caused(const List& met) const {
        List all;
        std::vector<TurnTraffic> streams;
        for (std::size_t at = layers_.size(); at-- > 0;) {
            const List own = hazards_caused(layers_[at], crowding_[at], flows_[at],
                                            of_layer(met, at), negligible_, streams, control_);
            all.insert(all.begin(), own.begin(), own.end());
        }
        return all;
    }

    // Goes from the hazards that were last offered to a state, and leaves its hazards in their
    // place.
    Estimate settle(List& hazards, int most_rounds, std::span<double> pairs) {
        FixedPoint search;
        for (int round = 1;; ++round) {
            List next = caused(hazards);
            List error(next.size());
            double largest = 0;
            for (std::size_t at = 0; at < error.size(); ++at) {
                error[at] = next[at] - hazards[at];
                largest = std::max(largest, std::isnan(error[at]) ? infinity : std::abs(error[at]));
            }
            if (largest < settled || round >= most_rounds || control_.stopped()) {
                // The last hazards come straight from the formulas, so even tiny ones are precise.
                hazards = std::move(next);
                offer(hazards, 0, pairs);
                return {.blocking = blocking(),
                        .first_blocking = flows_.back().turned_away / calls_.routes.total_traffic(),
                        .unsettled = largest,
                        .counted_twice = counted_twice(layers_.back(), flows_.back().carried)};
            }
            hazards = search.next(hazards, error);
            offer(hazards, std::clamp(largest / 1000, negligible_overflow, roughly));
        }
    }

    // Whether plain rounds from these hazards keep the blocking above a floor.
    bool stays_above(double floor, List& hazards) {
        offer(hazards, roughly);
        for (int round = 0; round < most_falling_rounds; ++round) {
            hazards = caused(hazards);
            offer(hazards, roughly);
            if (blocking() <= floor || control_.stopped())
                return false;
        }
        return true;
    }

private:
    [[nodiscard]] std::span<const double> of_layer(const List& hazards, std::size_t layer) const {
        return std::span(hazards).subspan(layer * list_size(turns_), list_size(turns_));
    }

    void read_competition() {
        offer(start_);
        for (std::size_t at = 0; at < layers_.size(); ++at)
            layers_[at].rivals = find_rivals(layers_[at], flows_[at]);
        offer(start_);
        for (std::size_t at = 0; at < layers_.size(); ++at)
            crowding_[at] = find_crowding(layers_[at], flows_[at]);
    }

    Calls calls_;
    Control& control_;
    Turns turns_;
    double negligible_ = 0;     // as for hazards_caused()
    std::vector<Layer> layers_; // the narrowest first
    std::vector<std::vector<ContinuityPenalty>> crowding_;
    std::vector<Flows> flows_;
    List start_;
};

} // namespace

Estimate estimate(const Calls& calls, int most_rounds, std::span<double> pairs, Control& control) {
    check(calls);
    require(most_rounds >= 1, "it needs at least one round");
    Rounds rounds(calls, !pairs.empty(), control);
    List hazards = rounds.start();
    Estimate quiet = rounds.settle(hazards, most_rounds, pairs);
    if (calls.alternates == nullptr || stretch(calls) < least_stretch)
        return quiet;

    // Alternates are longer than first routes, so congestion can feed itself. Start from it, and
    // see whether it lasts: first with a little more traffic, as bursts bring that, then without.
    const bool has_quiet = quiet.unsettled < settled;
    const double floor =
        std::max(least_congestion, has_quiet ? least_contrast * quiet.blocking : 0);
    hazards = rounds.everywhere(congested_hazard);
    rounds.set_erlangs(tipping_margin * calls.erlangs);
    if (floor >= 1 || !rounds.stays_above(floor, hazards))
        return quiet;
    quiet.can_tip = quiet.blocking <= floor; // one that did not settle may be congested already
    rounds.set_erlangs(calls.erlangs);
    if (!rounds.stays_above(floor, hazards))
        return quiet;
    Estimate congested = rounds.settle(hazards, most_rounds, {});
    if (congested.unsettled >= settled || congested.blocking <= floor)
        return quiet;
    rounds.offer(hazards, 0, pairs);
    congested.is_congested = has_quiet;
    return congested;
}

} // namespace waveplace::forecast
