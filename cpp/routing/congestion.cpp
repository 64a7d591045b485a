#include "routing/congestion.h"

#include <algorithm>

namespace waveplace {
namespace {

// These were chosen by simulating SNDlib networks. A higher exponent shuns the busiest links at any
// cost in hops. For F from 3 to 96, exponents from 4 to 11 gave capacities within about 3%.
constexpr int load_exponent = 7;
constexpr double mismatch_price = 0.3; // 0.15 and 0.5 gave capacities within about 2%
constexpr double hop_price = 0.01;     // so that no route wanders over idle links for nothing

} // namespace

Congestion::Congestion(const Network& network, const Optics& optics)
    : weights_(optics.load_weights()), opposite_(network.links().size(), -1),
      rank_(opposite_.size()), first_turn_(opposite_.size()), loads_(opposite_.size()) {
    std::size_t turns = 0;
    for (int node = 0; node < network.nodes(); ++node) {
        const std::vector<int>& leaving = network.leaving(node);
        for (int rank = 0; rank < std::ssize(leaving); ++rank)
            rank_[leaving[rank]] = rank;
        for (const int link : network.entering(node)) {
            first_turn_[link] = turns;
            turns += leaving.size();
            const int owner = optics.spectrum_of[link];
            if (network.links()[owner] ==
                Link{.source = node, .target = network.links()[link].source}) {
                opposite_[link] = owner;
                opposite_[owner] = link;
            }
        }
    }
    turn_loads_.resize(turns);
}

void Congestion::carry(std::span<const int> route, double traffic) {
    int before = -1;
    for (const int link : route) {
        loads_[link] += traffic;
        if (before >= 0)
            turn_loads_[turn(before, link)] += traffic;
        if (opposite_[link] >= 0) {
            loads_[opposite_[link]] += traffic;
            if (before >= 0 && opposite_[before] >= 0)
                turn_loads_[turn(opposite_[link], opposite_[before])] += traffic;
        }
        before = link;
    }
}

void Congestion::rescale() {
    double busiest = 0;
    for (std::size_t link = 0; link < loads_.size(); ++link)
        busiest = std::max(busiest, weights_[link] * loads_[link]);
    scale_ = 1 / busiest;
}

// The mean of x^(p - 1) as x rises from a to b, where p is the exponent. That is
// (b^p - a^p) / (p (b - a)), here as a sum that is free of cancellation.
double Congestion::full(int link, double traffic) const {
    const double scale = weights_[link] * scale_;
    const double a = loads_[link] * scale;
    const double b = (loads_[link] + traffic) * scale;
    double sum = 1;
    double power_of_a = 1;
    for (int term = 1; term < load_exponent; ++term) {
        power_of_a *= a;
        sum = (sum * b) + power_of_a;
    }
    return sum / load_exponent;
}

double Congestion::price(int before, int link, double traffic) const {
    const double here = full(link, traffic);
    if (before < 0)
        return here;
    // Loads are taken with half of the traffic added.
    const double mean_load = (loads_[before] + loads_[link] + traffic) / 2;
    const double shared = (turn_loads_[turn(before, link)] + (traffic / 2)) / mean_load;
    const double v = weights_[before];
    const double w = weights_[link];
    const double weighted =
        ((v * loads_[before]) + (w * loads_[link]) + ((v + w) / 2 * traffic)) / 2;
    return here - (shared * std::min(here, full(before, traffic))) +
           (mismatch_price * (1 - shared) * weighted * scale_) + hop_price;
}

double Congestion::price(std::span<const int> route, double traffic) const {
    double sum = 0;
    int before = -1;
    for (const int link : route) {
        sum += price(before, link, traffic);
        before = link;
    }
    return sum;
}

} // namespace waveplace
