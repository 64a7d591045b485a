#include "routing/congestion.h"

#include <algorithm>

namespace waveplace {
namespace {

// These were chosen by simulating SNDlib networks. A higher exponent shuns the busiest links at any
// cost in hops. For F from 3 to 96, exponents from 4 to 11 gave capacities within about 3%.
constexpr int load_exponent = 7;
constexpr double mismatch_price = 0.3;  // 0.15 and 0.5 gave capacities within about 2%
constexpr double price_rounding = 1e-9; // a smaller gain may be rounding error

} // namespace

Congestion::Congestion(const Network& network, const Optics& optics)
    : network_(network), weights_(optics.load_weights()), opposite_(network.links().size(), -1),
      rank_(opposite_.size()), first_turn_(opposite_.size()), loads_(opposite_.size()),
      full_(opposite_.size()) {
    std::size_t turns = 0;
    for (int node = 0; node < network.nodes(); ++node) {
        const std::vector<int>& entering = network.entering(node);
        for (const int link : network.leaving(node)) {
            first_turn_[link] = turns;
            turns += entering.size();
        }
        for (int rank = 0; rank < std::ssize(entering); ++rank) {
            const int link = entering[rank];
            rank_[link] = rank;
            const int owner = optics.spectrum_of[link];
            if (network.links()[owner] ==
                Link{.source = node, .target = network.links()[link].source}) {
                opposite_[link] = owner;
                opposite_[owner] = link;
            }
        }
    }
    turn_loads_.resize(turns);
    turn_prices_.resize(turns);
}

void Congestion::price_mismatches() {
    mismatch_price_ = mismatch_price;
}

void Congestion::carry(int link, int next, double traffic) {
    loads_[link] += traffic;
    if (next >= 0)
        turn_loads_[turn(link, next)] += traffic;
    if (opposite_[link] < 0)
        return;
    loads_[opposite_[link]] += traffic;
    if (next >= 0 && opposite_[next] >= 0)
        turn_loads_[turn(opposite_[next], opposite_[link])] += traffic;
}

void Congestion::carry(Path route, double traffic) {
    for (std::size_t at = 0; at < route.size(); ++at)
        carry(route[at], at + 1 < route.size() ? route[at + 1] : -1, traffic);
}

double Congestion::move(Path from, Path to, double traffic) {
    // Of the links that both have at either end, only the innermost makes a turn of its own.
    const auto can_trim = [&] { return std::min(from.size(), to.size()) > 1; };
    while (can_trim() && from[0] == to[0] && from[1] == to[1]) {
        from = from.subspan(1);
        to = to.subspan(1);
    }
    while (can_trim() && std::equal(from.end() - 2, from.end(), to.end() - 2)) {
        from = from.first(from.size() - 1);
        to = to.first(to.size() - 1);
    }
    carry(from, -traffic);
    const double present = price(from, traffic);
    const double gain = present - price(to, traffic);
    const bool moves = gain > present * price_rounding;
    carry(moves ? to : from, traffic);
    return moves ? gain : 0;
}

void Congestion::rescale() {
    double busiest = 0;
    for (std::size_t link = 0; link < loads_.size(); ++link)
        busiest = std::max(busiest, weights_[link] * loads_[link]);
    scale_ = 1 / busiest;
    std::vector<Loaded> links(loads_.size());
    for (int link = 0; link < std::ssize(links); ++link) {
        links[link] = loaded(link, 1);
        full_[link] = links[link].full;
    }
    std::size_t at = 0;
    for (int node = 0; node < network_.nodes(); ++node)
        for (const int link : network_.leaving(node))
            for (const int before : network_.entering(node)) {
                turn_prices_[at] = price(links[before], links[link], turn_loads_[at] + 0.5);
                ++at;
            }
}

// `full` is the mean of x^(p - 1) as x rises from a to b, where p is the exponent. That is
// (b^p - a^p) / (p (b - a)), here as a sum that is free of cancellation.
Congestion::Loaded Congestion::loaded(int link, double traffic) const {
    const double scale = weights_[link] * scale_;
    const double a = loads_[link] * scale;
    const double b = (loads_[link] + traffic) * scale;
    double sum = 1;
    double power_of_a = 1;
    for (int term = 1; term < load_exponent; ++term) {
        power_of_a *= a;
        sum = (sum * b) + power_of_a;
    }
    return {loads_[link] + (traffic / 2), (a + b) / 2, sum * (1.0 / load_exponent)};
}

double Congestion::price(const Loaded& a, const Loaded& b, double turn_load) const {
    const double shared = 2 * turn_load / (a.load + b.load);
    return b.full - (shared * std::min(a.full, b.full)) +
           (mismatch_price_ / 2 * (1 - shared) * (a.x + b.x)) + hop_price;
}

double Congestion::price(Path route, double traffic) const {
    Loaded before = loaded(route.front(), traffic);
    double sum = before.full;
    for (std::size_t at = 1; at < route.size(); ++at) {
        const Loaded here = loaded(route[at], traffic);
        sum += price(before, here, turn_loads_[turn(route[at - 1], route[at])] + (traffic / 2));
        before = here;
    }
    return sum;
}

} // namespace waveplace
