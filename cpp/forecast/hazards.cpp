#include "forecast/hazards.h"

#include "forecast/erlang.h"

#include <algorithm>
#include <cmath>

namespace waveplace::forecast {
namespace {

// Beyond this many Erlangs a channel, every call is as good as lost, and products could overflow.
constexpr double heaviest_load = 1e9;
// The seeming load includes most of the calls that a link's own clashes turn away. With all,
// no overload could ever fill a crowded link, and the search would crawl.
constexpr double clash_undone = 0.75;
// A mean rivalry below this is rounding error, or else belongs to links too light to matter.
constexpr double least_rivalry = 1e-9;

// A link as an Erlang system of its own.
struct IsolatedLink {
    double offered = 0; // the Erlangs that the rest of the network lets through
    double odds = 0;    // of being full
    double seeming = 0; // the Erlangs at which it would be full as often as it is crowded
    double crowded = 0; // Erlang's hazard at that load
    double clash = 0;
};

// With H for Erlang's hazard, clash = H(seeming load) - H(offered load).
IsolatedLink solve_alone(const Calls& calls, int size, const ContinuityPenalty& crowd,
                         double carried, double full, double clash) {
    const auto before = [&](double hazard, double erlangs) {
        return std::min(heaviest_load * size, erlangs * std::exp(hazard));
    };
    IsolatedLink alone{.offered = before(full, calls.erlangs * carried)};
    alone.odds = erlang_odds(alone.offered, size);
    const double growth = crowd.inflation * alone.offered / (1 + alone.odds) / size;
    const double wanted = before(clash_undone * clash, alone.offered);
    alone.seeming = wanted * (1 + growth);
    alone.crowded = erlang_hazard(alone.seeming, size);
    const double triangle = wanted * crowd.triangle * (1 + (calls.fitted.triangle * growth));
    if (growth > 0)
        alone.clash = alone.crowded - std::log1p(alone.odds) +
                      (crowd.triangle_share * erlang_hazard(triangle, size));
    return alone;
}

// By link, surge = H(seeming load + extra load) - H(seeming load). The extra load goes with the
// link's size, but no more can overflow than is offered to the links that turn calls away.
std::vector<double> find_surges(const Layer& layer, const std::vector<IsolatedLink>& alone,
                                Control& control) {
    std::vector<double> surges(alone.size());
    if (layer.calls.alternates == nullptr)
        return surges;
    double lost = 0;
    double behind_losses = 0;
    for (const IsolatedLink& link : alone) {
        const double lost_here = link.offered * link.odds / (1 + link.odds);
        lost += lost_here;
        behind_losses += lost_here * link.offered;
    }
    solve_each(layer.turns.links(), layer.channels, control, [&](int link) {
        const int size = layer.channels[link];
        const double extra = std::min(layer.calls.fitted.surge * size, share(behind_losses, lost));
        surges[link] = erlang_hazard(alone[link].seeming + extra, size) - alone[link].crowded;
    });
    return surges;
}

} // namespace

Hazards from_list(std::span<const double> list, const Layer& layer,
                  const std::vector<ContinuityPenalty>& crowding) {
    const int links = layer.turns.links();
    const auto clash = list.begin() + layer.turns.size();
    Hazards hazards{.full = {list.begin(), clash},
                    .clash = {clash, clash + links},
                    .surge = {clash + links, list.end()},
                    .rarity = {},
                    .echoes = {}};
    for (int link = 0; link < links; ++link)
        hazards.clash[link] /= crowding[link].rivalry + least_rivalry;
    if (layer.calls.alternates == nullptr)
        return hazards;
    hazards.echoes.resize(links);
    for (int link = 0; link < links; ++link) {
        hazards.rarity.push_back(std::exp(-2 * list[link] * (1 + list[link])));
        // With a share s of its channels held by a partner's calls, a link is an Erlang system of
        // the rest, which blocks with its own chance to the power 1 - s.
        for (const int end : {0, 1})
            if (const auto [other, s] = layer.rivals.partners[link][end];
                other >= 0 && layer.width > 1)
                hazards.echoes[link][end] = {
                    .spectrum = layer.calls.optics.spectrum_of[other],
                    .clash = layer.calls.fitted.echo * std::sqrt((2 * s) - 1) *
                             std::pow(-std::expm1(-list[link] - clash[link]), 1 - s)};
    }
    return hazards;
}

std::vector<double> hazards_caused(const Layer& layer,
                                   const std::vector<ContinuityPenalty>& crowding,
                                   const Flows& flows, std::span<const double> met,
                                   double negligible, std::vector<TurnTraffic>& streams,
                                   Control& control) {
    const Turns& turns = layer.turns;
    const int links = turns.links();
    const std::vector<double>& carried = flows.carried;
    std::vector<IsolatedLink> alone(links);
    solve_each(links, layer.channels, control, [&](int link) {
        alone[link] = solve_alone(layer.calls, layer.channels[link], crowding[link], carried[link],
                                  met[link], met[turns.size() + link]);
    });
    std::vector<double> offered;
    double greatest = 0;
    for (const IsolatedLink& link : alone) {
        offered.push_back(link.offered);
        greatest = std::max(greatest, std::min(link.odds, 1.0));
    }
    std::vector<bool> matters(links);
    for (int link = 0; link < links; ++link)
        matters[link] = alone[link].odds + alone[link].clash >= negligible * greatest;
    const auto factors = neighbour_factors(layer, carried, offered, matters, streams, control);
    const std::vector<double> surges = find_surges(layer, alone, control);

    std::vector<double> hazards(list_size(turns));
    // The mean factor of each link's calls, so that a chain of like links counts only once.
    std::vector<double> counted(factors.begin(), factors.begin() + links);
    for (int turn = 0; turn < turns.size(); ++turn) {
        const int link = turns[turn].link;
        counted[link] += share(carried[turn], carried[link]) * (factors[turn] - factors[link]);
        hazards[turn] = turn > link && factors[turn] == factors[link]
                            ? hazards[link]
                            : std::log1p(alone[link].odds * factors[turn]);
    }
    for (int link = 0; link < links; ++link) {
        const double factor = std::max(0.0, counted[link]);
        hazards[turns.size() + link] = factor * alone[link].clash;
        hazards[turns.size() + links + link] = factor * surges[link];
    }
    return hazards;
}

} // namespace waveplace::forecast
