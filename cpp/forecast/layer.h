#pragma once

#include "forecast/turns.h"
#include "support/control.h"

#include <array>
#include <cstdint>
#include <vector>

namespace waveplace::forecast {

// The clash that a link gains if its partner, which uses this spectrum, has turned the call away.
struct PartnerClash {
    int spectrum = 0;
    double clash = 0;
};

// What a call meets along its route. A hazard is -ln(chance of getting through), so hazards add.
struct Hazards {
    // By turn: that its link is full, given that its next link is not.
    std::vector<double> full;
    // By link: that it has free wavelengths, but none that is free along the whole segment. This is
    // for each unit of the rivalry on the segment's other links.
    std::vector<double> clash;
    // By link: what a call meets on top of those if an earlier route has just turned it away.
    std::vector<double> surge;
    // By link: the share of its overflow that comes in surges. If it is often full, the mean loads
    // of the other links hold the rest.
    std::vector<double> rarity;
    std::vector<std::array<PartnerClash, 2>>
        echoes; // by link: of its partners before it and after it
};

// The chance that a hazard stops a call, given exp(-hazard). The series keeps the precision of a
// small result, and is quicker than expm1.
inline double chance_of(double hazard, double passes) {
    return hazard < 1e-5 ? hazard * (1 - (hazard / 2)) : 1 - passes;
}

// The link just before or after a link, if over half of each one's calls also cross the other.
struct Partner {
    int link = -1;
    double share = 0; // the smaller of those two shares
};

// A link's rivals are the calls that take wavelengths from its own calls without crossing it. Each
// other link of a segment adds to the rivalry: its weight, times the share of its calls that are
// not on the link beside it, on the side towards this one.
struct Rivals {
    std::vector<double> weight;  // by link
    std::vector<double> joining; // by turn: the share of the next link's calls that are new
    std::vector<double> leaving; // by turn: the share of the link's calls that go elsewhere
    std::vector<std::array<Partner, 2>> partners; // by link: before it, and after it
};

// The traffic that gets through, in the routes' units.
struct Flows {
    std::vector<double> carried; // by turn
    std::vector<double> ahead;   // by link: the sum of traffic x rivalry on the links after it
    std::vector<double> behind;  // the same for the links before it
    double lost = 0;
    double turned_away = 0; // by its first route, if routes are followed one by one
};

// A route from one of its links on. All but the hazard stop at the next converter.
struct RouteTail {
    int link = -1;
    int turn = -1;
    bool joined = false; // to the next link, with no converter between
    double hazard = 0;
    double clash = 0;  // the sum of its links' Hazards::clash
    double ahead = 0;  // the rivalry that this link meets on those after it
    double passed = 0; // the rivalry that this link adds for those after it
    std::int64_t length = 0;
};

// One layer of the network as a call finds it. A layer is the lowest `width` wavelengths of every
// fibre, and there is one for each number of wavelengths that a link has.
struct Layer {
    const Calls& calls;
    const Turns& turns;
    int width;
    std::vector<int> channels; // by link: its wavelengths in this layer, over all its fibres
    Rivals rivals;
    Hazards hazards;

    // hazard = sum over the links of full + clash x (rivalry ahead + rivalry behind). Building it
    // from the destination backwards lets the routes of a tree share the work.
    [[nodiscard]] RouteTail prepend(int link, const RouteTail& next) const {
        const int turn = turns.find(link, next.link);
        RouteTail onward{.link = link,
                         .turn = turn,
                         .joined = next.link >= 0 && !calls.converts_after(link),
                         .hazard = next.hazard + hazards.full[turn],
                         .clash = hazards.clash[link],
                         .length = calls.optics.length[link]};
        if (onward.joined) {
            onward.ahead = next.ahead + (rivals.weight[next.link] * rivals.joining[turn]);
            onward.passed = rivals.weight[link] * rivals.leaving[turn];
            onward.hazard += (onward.clash * onward.ahead) + (next.clash * onward.passed);
            onward.clash += next.clash;
            onward.length += next.length;
        }
        if (onward.length > calls.optics.reach)
            onward.hazard = infinity;
        return onward;
    }
};

} // namespace waveplace::forecast
