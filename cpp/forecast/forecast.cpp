#include "forecast/forecast.h"

#include "forecast/continuity.h"
#include "forecast/erlang.h"
#include "forecast/fixed_point.h"
#include "forecast/neighbours.h"
#include "forecast/walk.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace waveplace::forecast {
namespace {

// The search ends when no hazard is further than this from what the flows cause.
constexpr double settled = 1e-9;
// Beyond this many Erlangs a wavelength, every call is as good as lost, and products could
// overflow.
constexpr double heaviest_load = 1e9;
// A mean rivalry below this is rounding error, or else belongs to links too light to matter.
constexpr double least_rivalry = 1e-9;

void check(const Calls& calls) {
    const std::vector<Link>& links = calls.routes.links();
    const double traffic = calls.routes.total_traffic();
    require(traffic > 0 && traffic < infinity && calls.erlangs >= 0 && calls.erlangs < infinity,
            "the traffic must be finite, and the routes must carry some");
    calls.optics.check(links.size());
    for (std::size_t link = 0; link < links.size(); ++link) {
        const std::size_t fibre = calls.optics.fibre[link];
        require(fibre == link || (links[fibre].source == links[link].target &&
                                  links[fibre].target == links[link].source),
                "only opposite links can share a fibre");
    }
    if (const Alternates* others = calls.alternates) {
        require(others->nodes == calls.routes.nodes() && others->link_count == links.size(),
                "the alternates are another network's");
        for (std::size_t route = 1; route < others->first_link.size(); ++route)
            for (auto at = others->first_link[route - 1] + 1; at < others->first_link[route]; ++at)
                require(links[others->links[at - 1]].target == links[others->links[at]].source,
                        "the alternates are another network's");
    }
}

// The two halves of a round. The hazards pass between them as one list: each turn's `full`, then
// each link's `clash` for a call of mean rivalry, then each link's `surge`.
class Rounds {
public:
    Rounds(const Calls& calls, const Fitted& fitted, Control& control)
        : fitted_(fitted), control_(control), turns_(calls), links_(turns_.links()),
          passage_{.calls = calls, .turns = turns_, .rivals = {}, .hazards = {}},
          crowding_(links_) {
        // Who competes with whom is read off the traffic before any of it is blocked.
        const std::vector<double> by_turn(turns_.size());
        passage_.rivals = {.weight = by_turn, .joining = by_turn, .leaving = by_turn};
        offer(no_hazards(), {});
        passage_.rivals = find_rivals(passage_, flows_, fitted);
        offer(no_hazards(), {});
        crowding_ = find_crowding(passage_, flows_, fitted);
    }

    [[nodiscard]] std::vector<double> no_hazards() const {
        return std::vector<double>(turns_.size() + (2 * links_));
    }

    // Finds the flows that get past these hazards, and returns the share of the traffic lost.
    double offer(const std::vector<double>& hazards, std::span<double> pairs) {
        const auto clash = hazards.begin() + turns_.size();
        passage_.hazards = {.full = {hazards.begin(), clash},
                            .clash = {clash, clash + links_},
                            .surge = {clash + links_, hazards.end()}};
        for (int link = 0; link < links_; ++link)
            passage_.hazards.clash[link] /= crowding_[link].rivalry + least_rivalry;
        flows_ = walk_routes(passage_, fitted_, pairs, control_);
        return std::min(1.0, flows_.lost / passage_.calls.routes.total_traffic());
    }

    // The hazards that the flows cause. `met` are the ones that were last offered.
    [[nodiscard]] std::vector<double> caused(const std::vector<double>& met) const {
        const int size = passage_.calls.optics.wavelengths;
        const std::vector<double>& carried = flows_.carried;
        const auto undo = [&](double erlangs, double hazard) {
            return std::min(heaviest_load * size, erlangs * std::exp(hazard));
        };
        std::vector<double> offered(links_); // what the rest of the network lets through
        for (int link = 0; link < links_; ++link)
            offered[link] = undo(passage_.calls.erlangs * carried[link], met[link]);
        const auto factors = neighbour_factors(turns_, carried, offered, size, control_);
        // The mean factor of each link's calls, so that a chain of like links counts only once.
        std::vector<double> counted(factors.begin(), factors.begin() + links_);
        for (int turn = links_; turn < turns_.size(); ++turn) {
            const int link = turns_[turn].link;
            counted[link] += share(carried[turn], carried[link]) * (factors[turn] - factors[link]);
        }

        std::vector<double> hazards = no_hazards();
        std::vector<double> odds(links_);
        solve_each(links_, size, control_, [&](int link) {
            const int clash = turns_.size() + link;
            const Crowding& crowd = crowding_[link];
            odds[link] = erlang_odds(offered[link], size);
            const double busy = offered[link] / (1 + odds[link]) / size;
            const double growth = crowd.inflation * busy;
            const double wanted = undo(offered[link], met[clash]);
            const double seeming = wanted * (1 + growth);
            const double crowded = erlang_hazard(seeming, size);
            const double triangle =
                erlang_hazard(wanted * crowd.triangle * (1 + (fitted_.triangle * growth)), size);
            const double weight = std::max(0.0, counted[link]);
            if (growth > 0)
                hazards[clash] =
                    weight * (crowded - std::log1p(odds[link]) + (crowd.triangle_share * triangle));
            if (passage_.calls.alternates != nullptr)
                hazards[clash + links_] =
                    weight *
                    (erlang_hazard(seeming + (fitted_.surge * std::sqrt(seeming * size)), size) -
                     crowded);
        });
        for (int turn = 0; turn < turns_.size(); ++turn)
            hazards[turn] = std::log1p(odds[turns_[turn].link] * factors[turn]);
        return hazards;
    }

private:
    const Fitted& fitted_;
    Control& control_;
    Turns turns_;
    int links_;
    Passage passage_;
    std::vector<Crowding> crowding_;
    Flows flows_;
};

} // namespace

Estimate estimate(const Calls& calls, const Fitted& fitted, int most_rounds,
                  std::span<double> pairs, Control& control) {
    check(calls);
    require(most_rounds >= 1, "it needs at least one round");
    Rounds rounds(calls, fitted, control);
    FixedPoint search;
    std::vector<double> hazards = rounds.no_hazards();
    for (int round = 1;; ++round) {
        const std::vector<double> caused = rounds.caused(hazards);
        std::vector<double> error(caused.size());
        double largest = 0;
        for (std::size_t at = 0; at < error.size(); ++at) {
            error[at] = caused[at] - hazards[at];
            largest = std::max(largest, std::isnan(error[at]) ? infinity : std::abs(error[at]));
        }
        // The last hazards come straight from the formulas, so even tiny ones are precise.
        if (largest < settled || round >= most_rounds || control.stopped())
            return {.blocking = rounds.offer(caused, pairs), .unsettled = largest};
        hazards = search.next(hazards, error);
        rounds.offer(hazards, {});
    }
}

} // namespace waveplace::forecast
