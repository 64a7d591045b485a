#pragma once

#include "network/network.h"
#include "network/optics.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace waveplace {

// The traffic on each link and each turn (a link and the next one), and the price of adding more.
//
// Calls are lost where a link is full, and where two links have no free wavelength in common. With
// x a link's load for its capacity, as a share of the busiest link's, more traffic raises the first
// risk by about
//     full = x^(load_exponent - 1).
// Let s be the share of two links' calls that use both. Those calls hold the same wavelength on
// each, so they add no risk on the second link, and only the others can cause a mismatch. Going on
// from link a to link b therefore costs
//     full(b) - s min(full(a), full(b)) + mismatch_price (1 - s) (x(a) + x(b)) / 2 + hop_price.
class Congestion {
public:
    // These were chosen by simulating SNDlib networks. A higher exponent shuns the busiest links at
    // any cost in hops. For F from 3 to 96, exponents from 4 to 11 gave capacities within about 3%.
    static constexpr int load_exponent = 7;
    static constexpr double mismatch_price = 0.3; // 0.15 and 0.5 gave capacities within about 2%
    static constexpr double hop_price =
        0.01; // so that no route wanders over idle links for nothing

    Congestion(const Network& network, const Optics& optics);

    // Adds traffic to a link and to its turn into the next, which is -1 at the end of a route.
    void carry(int link, int next, double traffic);
    // Moves traffic between two routes with the same ends, if that is cheaper. Returns what each
    // unit of it saves, or 0 if it stays.
    double move(Path from, Path to, double traffic);

    // Measures loads against the link that is now the busiest.
    void rescale();

    // The prices for a little more traffic, on a route's first link and on a later one. They hold
    // from a rescaling to the next change.
    [[nodiscard]] double marginal(int link) const { return full_[link]; }
    [[nodiscard]] double marginal(int before, int link) const {
        return price(before, link, full_[before], full_[link], 1);
    }

private:
    [[nodiscard]] std::size_t turn(int before, int link) const {
        return first_turn_[before] + rank_[link];
    }
    void carry(Path route, double traffic);
    [[nodiscard]] double full(int link, double traffic) const;

    // The prices are for each unit of the traffic added.
    [[nodiscard]] double price(Path route, double traffic) const;
    [[nodiscard]] double price(int before, int link, double full_before, double full_here,
                               double traffic) const {
        // Loads are taken with half of the traffic added.
        const double a = loads_[before] + (traffic / 2);
        const double b = loads_[link] + (traffic / 2);
        const double shared = ((2 * turn_loads_[turn(before, link)]) + traffic) / (a + b);
        const double mean = ((weights_[before] * a) + (weights_[link] * b)) * (scale_ / 2);
        return full_here - (shared * std::min(full_here, full_before)) +
               (mismatch_price * (1 - shared) * mean) + hop_price;
    }

    std::vector<double> weights_;         // by link
    double scale_ = 1;                    // 1 / the busiest link's weighted load
    std::vector<int> opposite_;           // by link: the other direction under duplex, or -1
    std::vector<int> rank_;               // by link: its place among those that leave its source
    std::vector<std::size_t> first_turn_; // by link
    std::vector<double> loads_;           // by link
    std::vector<double> full_;            // by link, at the last rescaling
    std::vector<double> turn_loads_;
};

} // namespace waveplace
