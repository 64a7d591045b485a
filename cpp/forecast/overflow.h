#pragma once

#include "forecast/layer.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace::forecast {

// Follows a pair's calls from each of its routes to the next, and within a route from each layer
// to the next. The routes do not fail independently: they often share the very link that turned
// the call away, and the calls that overflow with it fill the others.
class Overflow {
public:
    // A pair's later routes are left out once less than `negligible` of its calls come to them.
    Overflow(std::span<const Layer> layers, std::span<Flows> flows, double negligible);

    // Adds what the pair's routes carry to the flows, and returns its blocking.
    double offer(double traffic, Link pair, std::span<const int> first_route);

private:
    // One link of the route in hand.
    struct Hop {
        int link, spectrum, turn;
        int layer;          // its segment's, which is the narrowest link's
        bool joined;        // to the next link, with no converter between
        double lasting = 0; // the part of its hazard that bars later routes too
    };
    struct Rivalry {
        double ahead, behind;
    };
    // A link that an earlier route tried. Each route that fails afresh has one cause, which lies on
    // one of the links that it was the first to try. Different causes are independent.
    struct TriedLink {
        double blame = 0;  // the chance that it bars the call, given that every route so far failed
        double latest = 0; // the chance that it bars the route in hand
        double rarity = 0;
        int layer = 0;
        int cause = -1;
    };

    bool follow(std::span<const int> links);
    double try_route(double traffic, double company, bool is_last);
    [[nodiscard]] double relevance(const TriedLink& tried, const Hop& hop) const;
    [[nodiscard]] double echo(std::size_t at) const;
    [[nodiscard]] double segment_hazard(int layer, std::size_t at) const;
    void carry(double traffic);
    void pass_blame(double blame_a_hazard, double passes, double fails);

    [[nodiscard]] const Rivalry& rivalry(int layer, std::size_t at) const {
        return rivalries_[(layer * hops_.size()) + at];
    }

    std::span<const Layer> layers_;
    std::span<Flows> flows_;
    const Calls& calls_;
    double negligible_;
    std::vector<int> top_layer_; // by link: the narrowest layer that holds all of it
    double erlangs_a_channel_;   // for each unit of traffic, on a link of the mean size

    std::vector<Hop> hops_;
    std::vector<Rivalry> rivalries_;     // by layer and hop
    std::vector<TriedLink> tried_links_; // by spectrum
    std::vector<int> tried_;             // the spectra that are suspects
    std::vector<double> avoided_;        // by cause: the chance that it is not on the route in hand
    double surprise_ = 0; // the sum of blame x rarity, which is how many surges are under way
};

} // namespace waveplace::forecast
