#include "signal/signal_reach.h"

#include "support/min_heap.h"
#include "support/require.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace waveplace {
namespace {

// In dB. A segment keeps the margin that was reported for it, in whatever order it is added up.
constexpr double margin_rounding = 1e-9;

Impairments least_of(const Impairments& a, const Impairments& b) {
    return a.with(b, [](double x, double y) { return std::min(x, y); });
}

// By source: the least sum of the links' weights over any route to the target.
std::vector<double> least_sums(const Network& network, std::span<const double> weights,
                               int target) {
    if (std::all_of(weights.begin(), weights.end(), [](double weight) { return weight == 0; }))
        return std::vector<double>(network.nodes());
    std::vector<double> sums(network.nodes(), std::numeric_limits<double>::infinity());
    std::vector<char> is_settled(network.nodes());
    MinHeap heap;
    sums[target] = 0;
    heap.push(0, target);
    while (!heap.empty()) {
        const int node = heap.pop();
        if (std::exchange(is_settled[node], 1) != 0)
            continue;
        for (const int link : network.entering(node))
            if (const int from = network.links()[link].source;
                sums[node] + weights[link] < sums[from]) {
                sums[from] = sums[node] + weights[link];
                heap.push(sums[from], from);
            }
    }
    return sums;
}

} // namespace

SignalReach::SignalReach(const Network& network, const Signal& signal, bool is_duplex,
                         double margin)
    : signal_(signal), is_duplex_(is_duplex), margin_(margin - margin_rounding) {
    const auto is_same = [](Link a, Link b) {
        return a.source == b.source && a.target == b.target;
    };
    require(std::ssize(signal.roadms()) == network.nodes() &&
                std::equal(signal.links().begin(), signal.links().end(), network.links().begin(),
                           network.links().end(), is_same),
            "a signal must be for the network's nodes and links");
    require(margin >= -1e3 && margin <= 1e3, "a margin is out of range");
    const auto both_ways = [&](const Impairments& forth, const Impairments& back) {
        return Wear{forth, is_duplex ? back : Impairments()};
    };
    for (const auto& [add, express, drop] : signal.roadms()) {
        starts_.push_back(both_ways(add - express, drop - express));
        ends_.push_back(both_ways(drop, add));
    }
    for (int link = 0; link < std::ssize(network.links()); ++link) {
        const Link& ends = network.links()[link];
        const Impairments& express = signal.roadms()[ends.source].express;
        const int back = is_duplex ? network.link(ends.target, ends.source) : link;
        links_.push_back(both_ways(express + signal.line(link), express + signal.line(back)));
    }
    best_end_ = ends_.front();
    for (const Wear& end : ends_)
        best_end_ = {least_of(best_end_.forth, end.forth), least_of(best_end_.back, end.back)};
    find_most_levels(network);
}

bool SignalReach::fits(const Wear& whole) const {
    return whole.forth.line <= signal_.most_line(whole.forth, margin_) &&
           (!is_duplex_ || whole.back.line <= signal_.most_line(whole.back, margin_));
}

// Each term of the rest of the segment is taken at its least, over any route and either direction.
void SignalReach::find_most_levels(const Network& network) {
    const auto lesser = [&](const Wear& wear) {
        return is_duplex_ ? least_of(wear.forth, wear.back) : wear.forth;
    };
    Impairments best_start = signal_.roadms().front().add;
    for (const Signal::Roadm& roadm : signal_.roadms())
        best_start = least_of(best_start, lesser({roadm.add, roadm.drop}));
    const std::size_t nodes = network.nodes();
    most_levels_.resize(nodes * nodes);
    std::vector<Impairments> ahead(nodes);
    std::vector<double> weights(links_.size());
    for (std::size_t to = 0; to < nodes; ++to) {
        for (const auto term : Impairments::terms) {
            for (std::size_t link = 0; link < links_.size(); ++link)
                weights[link] =
                    term == &Impairments::line ? links_[link].level() : lesser(links_[link]).*term;
            const std::vector<double> sums = least_sums(network, weights, static_cast<int>(to));
            for (std::size_t from = 0; from < nodes; ++from)
                ahead[from].*term = sums[from];
        }
        for (std::size_t from = 0; from < nodes; ++from) {
            // A segment that starts at a ROADM does not pass through it.
            const Impairments unsure = from == to ? Impairments() : signal_.roadms()[from].express;
            const Impairments others = best_start + ahead[from] - unsure + lesser(ends_[to]);
            const double most = signal_.most_line(others, margin_ - margin_rounding);
            most_levels_[(from * nodes) + to] = ((is_duplex_ ? 2 : 1) * most) - ahead[from].line;
        }
    }
}

} // namespace waveplace
