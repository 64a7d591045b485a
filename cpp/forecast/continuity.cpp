#include "forecast/continuity.h"

#include <algorithm>
#include <cmath>

namespace waveplace::forecast {
namespace {

// How many calls one wavelength can carry among three links, over what the first alone can. It is 0
// unless that is a limit beyond the links' own, which takes an odd number of fibres.
double triangle_room(const Layer& layer, const std::array<int, 3>& links) {
    const Optics& optics = layer.calls.optics;
    int fibres = 0;
    int most = 0;
    for (const int link : links) {
        if (optics.link_wavelengths[link] < layer.width)
            return 0;
        fibres += optics.link_fibres[link];
        most = std::max(most, optics.link_fibres[link]);
    }
    const int calls = fibres / 2;
    return fibres % 2 == 1 && most <= calls ? 1.0 * calls / optics.link_fibres[links[0]] : 0;
}

void find_triangles(const Layer& layer, const std::vector<double>& carried,
                    std::vector<ContinuityPenalty>& crowding) {
    const Turns& turns = layer.turns;
    for (int first = turns.links(); first < turns.size(); ++first) {
        const auto [link, next] = turns[first];
        if (turns.opposite(link) < 0 || layer.calls.converts_after(link))
            continue;
        for (int second = first + 1; second < turns.size() && turns[second].link == link;
             ++second) {
            const int third = turns.find(turns.opposite(next), turns[second].next);
            const double least = std::min(carried[first], carried[second]);
            const double all = carried[first] + carried[second] + carried[third];
            if (least <= 0 || carried[third] <= 0)
                continue;
            const double own =
                carried[link] * triangle_room(layer, {link, next, turns[second].next});
            if (own <= 0 || all <= crowding[link].triangle * own)
                continue;
            // Each call crosses two of the links, so with equal sides each takes half. The share
            // falls to nothing with any side, as the calls then lie on one real link.
            for (const int side : {link, turns.opposite(link)}) {
                crowding[side].triangle = all / own;
                crowding[side].triangle_share = 4.5 * (least / all) * (carried[third] / all);
            }
        }
    }
}

} // namespace

Rivals find_rivals(const Layer& layer, const Flows& flows) {
    const Turns& turns = layer.turns;
    const FittedConstants& fitted = layer.calls.fitted;
    const std::vector<int>& fibres = layer.calls.optics.link_fibres;
    const std::vector<double>& carried = flows.carried;
    double most = 0;
    for (int link = 0; link < turns.links(); ++link)
        most = std::max(most, carried[link] / fibres[link]);
    const double power = fitted.steepness * std::cbrt(layer.width);
    Rivals rivals{.weight = {},
                  .joining = std::vector<double>(turns.size(), 1),
                  .leaving = std::vector<double>(turns.size(), 1),
                  .partners = std::vector<std::array<Partner, 2>>(turns.links())};
    for (int link = 0; link < turns.links(); ++link)
        rivals.weight.push_back(std::pow(share(carried[link] / fibres[link], most), power) *
                                std::pow(fibres[link], -fitted.rival_fibres));
    for (int turn = turns.links(); turn < turns.size(); ++turn) {
        const auto [link, next] = turns[turn];
        rivals.joining[turn] = std::max(0.0, 1 - share(carried[turn], carried[next]));
        rivals.leaving[turn] = std::max(0.0, 1 - share(carried[turn], carried[link]));
        const double shared = 1 - std::max(rivals.joining[turn], rivals.leaving[turn]);
        if (shared > 0.5) {
            rivals.partners[next][0] = {.link = link, .share = shared};
            rivals.partners[link][1] = {.link = next, .share = shared};
        }
    }
    return rivals;
}

std::vector<ContinuityPenalty> find_crowding(const Layer& layer, const Flows& flows) {
    const FittedConstants& fitted = layer.calls.fitted;
    std::vector<ContinuityPenalty> crowding(layer.turns.links());
    if (layer.width == 1)
        return crowding; // A free wavelength is then always the right one.
    for (int link = 0; link < layer.turns.links(); ++link) {
        const int fibres = layer.calls.optics.link_fibres[link];
        const double ahead = share(flows.ahead[link], flows.carried[link]);
        const double behind = share(flows.behind[link], flows.carried[link]);
        // With a and b the rivalry on each side over the link's own weight, the crowding is
        // x = a + b + both_sides a b, which levels off as x / (1 + x / most_crowding).
        const double weight = layer.rivals.weight[link] * std::pow(fibres, fitted.rival_fibres);
        const double x = (weight * (ahead + behind)) + (fitted.both_sides * ahead * behind);
        crowding[link].rivalry = ahead + behind;
        crowding[link].inflation = fitted.inflation / std::cbrt(layer.width) *
                                   share(x, (weight * weight) + (x / fitted.most_crowding));
    }
    find_triangles(layer, flows.carried, crowding);
    return crowding;
}

} // namespace waveplace::forecast
