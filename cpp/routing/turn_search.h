#pragma once

#include "network/transport.h"
#include "routing/congestion.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Finds cheap loop-free routes to one destination, at the marginal prices of a Congestion. The
// price of a link depends on the link before it, so the search labels links and not nodes. Under a
// reach, a link also keeps dearer ways on that get to a site or the destination much sooner.
class TurnSearch {
public:
    TurnSearch(const Network& network, const Optics& optics, NodeMask converts);

    // `spans` is by node: how many times the reach its route may be long. If it is empty, each
    // segment must be within reach.
    void run(int destination, const Congestion& congestion, std::span<const int> spans);

    // The price of the cheapest route found that starts with this link, or infinity.
    [[nodiscard]] double price(int link) const { return best_[link].price; }
    void trace(int link, std::vector<int>& route) const;

private:
    // A way from the start of a link to the destination.
    struct Label {
        int link;
        int next;
        double price;        // of all that follows the link
        std::int64_t length; // to the first site
    };
    // What is known of the ways that start with one link.
    struct Best {
        double price = infinity; // of the cheapest that is a route
        int label = -1;
        std::int64_t too_long = 0;      // a further way must be shorter than this
        double queued_price = infinity; // these two are of the cheapest that has been queued
        std::int64_t queued_length = 0;
    };

    void offer(const Label& label, bool is_open);
    [[nodiscard]] bool has_loop(const Label& label) const;

    const Network& network_;
    NodeMask converts_;
    std::int64_t reach_;
    std::vector<std::int64_t> lengths_; // by link; -1 beyond the reach
    std::vector<Label> labels_;
    std::vector<double> least_price_;       // by node: of the labels that it has kept
    std::vector<Best> best_;                // by link
    std::vector<std::vector<int>> buckets_; // of labels, by price in units of the least for a turn
};

} // namespace waveplace
