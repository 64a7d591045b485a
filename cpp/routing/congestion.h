#pragma once

#include "network/network.h"
#include "network/optics.h"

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
    // No turn costs less, so that no route wanders over idle links for nothing.
    static constexpr double hop_price = 0.01;

    Congestion(const Network& network, const Optics& optics);

    // Adds traffic to a link and to its turn into the next, which is -1 at the end of a route.
    void carry(int link, int next, double traffic);
    // Moves traffic between two routes with the same ends, if that is cheaper. Returns what each
    // unit of it saves, or 0 if it stays.
    double move(Path from, Path to, double traffic);

    // Measures loads against the link that is now the busiest, and finds the marginal prices.
    void rescale();
    // Until this is called, mismatches cost nothing.
    void price_mismatches();

    // The prices for a little more traffic, on a route's first link and on a later one.
    [[nodiscard]] double marginal(int link) const { return full_[link]; }
    [[nodiscard]] double marginal(int before, int link) const {
        return turn_prices_[turn(before, link)];
    }
    // Those after each link that enters its source, in the network's order.
    [[nodiscard]] const double* marginals_into(int link) const {
        return turn_prices_.data() + first_turn_[link];
    }

private:
    // A link, with half of some more traffic on it.
    struct Loaded {
        double load;
        double x;
        double full;
    };

    [[nodiscard]] std::size_t turn(int before, int link) const {
        return first_turn_[link] + rank_[before];
    }
    void carry(Path route, double traffic);
    [[nodiscard]] Loaded loaded(int link, double traffic) const;
    // The prices are for each unit of the traffic added.
    [[nodiscard]] double price(const Loaded& a, const Loaded& b, double turn_load) const;
    [[nodiscard]] double price(Path route, double traffic) const;

    const Network& network_;
    double mismatch_price_ = 0;
    std::vector<double> weights_;         // by link
    double scale_ = 1;                    // 1 / the busiest link's weighted load
    std::vector<int> opposite_;           // by link: the other direction under duplex, or -1
    std::vector<int> rank_;               // by link: its place among those that enter its target
    std::vector<std::size_t> first_turn_; // by link
    std::vector<double> loads_;           // by link
    std::vector<double> full_;            // by link: its marginal price
    std::vector<double> turn_loads_;
    std::vector<double> turn_prices_; // marginal
};

} // namespace waveplace
