#include "forecast/neighbours.h"

#include "forecast/erlang.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace::forecast {
namespace {

// Shielding fades along a chain of links, and is followed this far.
constexpr int links_passed = 12;

// What one link of a turn gets from the other.
struct Shielding {
    double direct = 0; // -ln of the factor by which the other link lowers its odds of being full
    double passed = 0; // the share that reaches it of the shielding that the other link gets
};

struct TurnCoupling {
    Shielding link, next;
    double apart = 1; // the link's odds when the next one is not full, over its odds at any time
};

// `only` and `other_only` are the chances that just this link, or just the other, is full.
Shielding shield(double own, double shared, const TwoLinks& two, double only, double other_only,
                 int channels) {
    const double full = only + two.both;
    const double free = two.neither + other_only;
    const double alone = erlang_odds(own + (shared * two.neither / free), channels);
    const double factor = std::min(1.0, share(full / free, alone));
    if (factor < 1e-300)
        return {}; // One of the two has underflowed, so this link is never full.
    // Along a chain, the count of calls is a random walk that must stay within F. This share gives
    // the gambler's-ruin result for it. It fades under overload, when links are full regardless.
    return {.direct = -std::log(factor),
            .passed = (1 - (factor * factor * only / full)) * two.neither};
}

TurnTraffic streams_of(double first, double second, double first_shared, double second_shared) {
    // Each link is offered what the other lets through, so the larger is nearer the whole.
    return {.first = first * std::max(0.0, 1 - first_shared),
            .second = second * std::max(0.0, 1 - second_shared),
            .both = std::max(first * first_shared, second * second_shared)};
}

TurnCoupling tie(const TurnTraffic& streams, int first_size, int second_size) {
    const auto [u, v, c] = streams;
    if (c <= 0)
        return {};
    const TwoLinks two = two_links(u, v, c, first_size, second_size);
    const double odds = (two.first_only + two.both) / (two.neither + two.second_only);
    return {.link = shield(u, c, two, two.first_only, two.second_only, first_size),
            .next = shield(v, c, two, two.second_only, two.first_only, second_size),
            .apart = odds > 0 ? two.first_only / two.neither / odds : 1};
}

} // namespace

std::vector<double> neighbour_factors(const Layer& layer, const std::vector<double>& carried,
                                      const std::vector<double>& offered,
                                      const std::vector<bool>& matters,
                                      std::vector<TurnTraffic>& streams, Control& control) {
    const Turns& turns = layer.turns;
    const std::vector<int>& channels = layer.channels;
    std::vector<int> used;
    for (int turn = turns.links(); turn < turns.size(); ++turn)
        if (carried[turn] > 0 && (matters[turns[turn].link] || matters[turns[turn].next]))
            used.push_back(turn);
    const bool is_widest = streams.empty();
    streams.resize(turns.size());
    const Optics& optics = layer.calls.optics;
    const auto whole = [&](int link) {
        return optics.link_wavelengths[link] * optics.link_fibres[link];
    };
    std::vector<TurnCoupling> ties(turns.size());
    solve_each(static_cast<int>(used.size()), channels, control, [&](int index) {
        const int turn = used[index];
        const auto [link, next] = turns[turn];
        if (is_widest || !layer.calls.converts_after(link)) {
            streams[turn] = streams_of(offered[link], offered[next], carried[turn] / carried[link],
                                       carried[turn] / carried[next]);
            ties[turn] = tie(streams[turn], channels[link], channels[next]);
        } else { // Across a converter, each link's layer is shielded by the whole of the other.
            ties[turn] = tie(streams[turn], channels[link], whole(next));
            ties[turn].next = tie(streams[turn], whole(link), channels[next]).next;
        }
    });

    // The shielding that each link gets from the links after it, and from those before it.
    const std::vector<double> none(turns.links());
    std::vector<double> after = none;
    std::vector<double> before = none;
    for (int distance = 0; distance < links_passed; ++distance) {
        const std::vector<double> after_so_far = std::exchange(after, none);
        const std::vector<double> before_so_far = std::exchange(before, none);
        for (const int turn : used) {
            const auto [link, next] = turns[turn];
            after[link] += ties[turn].link.direct + (ties[turn].link.passed * after_so_far[next]);
            before[next] += ties[turn].next.direct + (ties[turn].next.passed * before_so_far[link]);
        }
    }
    std::vector<double> factors(turns.size());
    for (int turn = 0; turn < turns.size(); ++turn)
        factors[turn] = turn < turns.links() ? std::exp(-after[turn] - before[turn])
                                             : factors[turns[turn].link] * ties[turn].apart;
    return factors;
}

double counted_twice(const Layer& layer, const std::vector<double>& carried) {
    const std::vector<int>& channels = layer.channels;
    const auto lost = [&](int link) { return carried[link] * layer.hazards.full[link]; };
    double all = 0;
    double twice = 0;
    for (int link = 0; link < layer.turns.links(); ++link) {
        all += lost(link);
        double shared = 1;
        for (int at = link, passed = 0; passed < links_passed; ++passed) {
            const Partner next = layer.rivals.partners[at][1];
            shared *= next.share;
            if (shared <= 0.5)
                break;
            at = next.link;
            if (channels[at] <= channels[link]) {
                twice += passed > 0 ? shared * std::min(lost(link), lost(at)) : 0;
                break;
            }
        }
    }
    return share(twice, all);
}

} // namespace waveplace::forecast
