#pragma once

#include "network/network.h"
#include "network/optics.h"

#include <cstddef>
#include <span>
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
    Congestion(const Network& network, const Optics& optics);

    // Adds traffic along a route, or removes it if negative.
    void carry(std::span<const int> route, double traffic);

    // Measures loads against the link that is now the busiest.
    void rescale();

    // The prices are for each unit of the traffic added. `before` is -1 on a route's first link.
    [[nodiscard]] double price(int before, int link, double traffic) const;
    [[nodiscard]] double price(std::span<const int> route, double traffic) const;

private:
    [[nodiscard]] std::size_t turn(int before, int link) const {
        return first_turn_[before] + rank_[link];
    }
    [[nodiscard]] double full(int link, double traffic) const;

    std::vector<double> weights_;         // by link
    double scale_ = 1;                    // 1 / the busiest link's weighted load
    std::vector<int> opposite_;           // by link: the other direction under duplex, or -1
    std::vector<int> rank_;               // by link: its place among those that leave its source
    std::vector<std::size_t> first_turn_; // by link
    std::vector<double> loads_;           // by link
    std::vector<double> turn_loads_;
};

} // namespace waveplace
