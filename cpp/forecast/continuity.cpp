#include "forecast/continuity.h"

#include <algorithm>
#include <cmath>

namespace waveplace::forecast {
namespace {

void find_triangles(const Passage& passage, const std::vector<double>& carried,
                    std::vector<Crowding>& crowding) {
    const Turns& turns = passage.turns;
    for (int first = turns.links(); first < turns.size(); ++first) {
        const auto [link, next] = turns[first];
        if (turns.opposite(link) < 0 || passage.calls.converts_after(link))
            continue;
        for (int second = first + 1; second < turns.size() && turns[second].link == link;
             ++second) {
            const int third = turns.find(turns.opposite(next), turns[second].next);
            const double least = std::min(carried[first], carried[second]);
            const double all = carried[first] + carried[second] + carried[third];
            if (least <= 0 || carried[third] <= 0 || all <= crowding[link].triangle * carried[link])
                continue;
            // Each call crosses two of the fibres, so with equal sides each takes half. The share
            // falls to nothing with any side, as the calls then lie on one real link.
            for (const int side : {link, turns.opposite(link)}) {
                crowding[side].triangle = all / carried[link];
                crowding[side].triangle_share = 4.5 * (least / all) * (carried[third] / all);
            }
        }
    }
}

} // namespace

Rivals find_rivals(const Passage& passage, const Flows& flows, const Fitted& fitted) {
    const Turns& turns = passage.turns;
    const std::vector<double>& carried = flows.carried;
    const double most = *std::max_element(carried.begin(), carried.end());
    const double power = fitted.steepness * std::cbrt(passage.calls.optics.wavelengths);
    Rivals rivals{.weight = {},
                  .joining = std::vector<double>(turns.size(), 1),
                  .leaving = std::vector<double>(turns.size(), 1)};
    for (int link = 0; link < turns.links(); ++link)
        rivals.weight.push_back(std::pow(share(carried[link], most), power));
    for (int turn = turns.links(); turn < turns.size(); ++turn) {
        const auto [link, next] = turns[turn];
        rivals.joining[turn] = std::max(0.0, 1 - share(carried[turn], carried[next]));
        rivals.leaving[turn] = std::max(0.0, 1 - share(carried[turn], carried[link]));
    }
    return rivals;
}

std::vector<Crowding> find_crowding(const Passage& passage, const Flows& flows,
                                    const Fitted& fitted) {
    const int wavelengths = passage.calls.optics.wavelengths;
    std::vector<Crowding> crowding(passage.turns.links());
    if (wavelengths == 1)
        return crowding; // A free wavelength is then always the right one.
    for (int link = 0; link < passage.turns.links(); ++link) {
        const double ahead = share(flows.ahead[link], flows.carried[link]);
        const double behind = share(flows.behind[link], flows.carried[link]);
        // With a and b the rivalry on each side over the link's own weight, the crowding is
        // x = a + b + both_sides a b, which levels off as x / (1 + x / most_crowding).
        const double weight = passage.rivals.weight[link];
        const double x = (weight * (ahead + behind)) + (fitted.both_sides * ahead * behind);
        crowding[link].rivalry = ahead + behind;
        crowding[link].inflation = fitted.inflation / std::cbrt(wavelengths) *
                                   share(x, (weight * weight) + (x / fitted.most_crowding));
    }
    find_triangles(passage, flows.carried, crowding);
    return crowding;
}

} // namespace waveplace::forecast
