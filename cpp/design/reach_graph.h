#pragma once

#include "design/problem.h"
#include "signal/signal_spans.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// Joins each two nodes that one segment can span, by the cheapest such segment for each tier. A
// segment costs its transceivers and the prices of its slots. Which slots are free plays no part.
class ReachGraph {
public:
    // No route within the longest reach is shorter, and none has a lower price for a slot.
    struct Gap {
        std::int64_t length = unlimited;
        double price = infinity;
    };

    // The problem must outlive it. It is not fit for use until it has prices.
    explicit ReachGraph(const Problem& problem);

    // What a slot costs, by link, where infinity closes one; and what a transceiver costs, by node
    // and mode, if not its mode's price. A stop leaves the graph unfit for use.
    void set_prices(const std::vector<double>& prices, Control& control,
                    const std::vector<double>& end_prices = {});
    [[nodiscard]] const std::vector<double>& prices() const { return prices_; }
    // The prices of all open links over their lengths.
    [[nodiscard]] double price_by_length() const { return price_by_length_; }
    [[nodiscard]] const std::vector<double>& end_prices() const { return end_prices_; }
    [[nodiscard]] double end_price(int node, int mode) const {
        return end_prices_.empty() ? problem_.modes()[mode].price
                                   : end_prices_[(node * problem_.modes().size()) + mode];
    }

    // Both are by the other node.
    [[nodiscard]] const Gap* gaps_from(int node) const { return gaps_[node]; }
    [[nodiscard]] const double* arcs_from(int tier, int node) const { return arcs_[tier][node]; }

    // Makes `links` those of an arc, from its end, and returns its mode.
    int trace(int tier, int from, int to, std::vector<int>& links) const;
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    // A route from a source that no other to its node beats both in length and in price.
    struct Span {
        int link;
        int before;
        int rival; // the next shorter one to the same node
        std::int64_t length;
        double price;
    };

    [[nodiscard]] double cost(int from, int to, int mode, double price) const {
        return end_price(from, mode) + end_price(to, mode) + (problem_.modes()[mode].slots * price);
    }
    void find_spans(int source);
    void find_signal_spans(int source);

    const Problem& problem_;
    std::int64_t longest_reach_ = 0;
    std::int64_t plateau_ = 0; // from this length on, the same modes reach
    std::vector<double> prices_;
    std::vector<double> end_prices_;
    double price_by_length_ = 0;
    double tie_ = 0;                                     // scales any route's price to below 1
    std::vector<std::vector<Span>> spans_;               // by source
    std::vector<std::vector<SignalSpans>> signal_spans_; // by source and mode
    PairTable<int> longest_span_;
    PairTable<Gap> gaps_;
    std::vector<PairTable<double>> arcs_; // by tier
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
