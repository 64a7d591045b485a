#pragma once

#include "signal/signal_reach.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// The cheapest segment with a margin from one source to each node. Of those that tie, it is the
// one with the least noise.
class SignalSpans {
public:
    // A limit on a segment's length as well. There is none without lengths, which are by link.
    struct Cap {
        std::span<const std::int64_t> lengths;
        std::int64_t most = 0;
    };

    SignalSpans() = default;
    // `prices` is by link, and infinity closes one.
    SignalSpans(const Network& network, const SignalReach& reach, int source,
                std::span<const double> prices, Cap cap);

    // Infinite without a segment.
    [[nodiscard]] double price(int to) const { return prices_[to]; }
    // Makes `links` those of the segment, from its end.
    void trace(int to, std::vector<int>& links) const;
    [[nodiscard]] std::int64_t work() const { return std::ssize(steps_); }

private:
    struct Step {
        int link;
        int before;
    };

    std::vector<Step> steps_;
    std::vector<int> last_steps_; // by node
    std::vector<double> prices_;  // by node
};

} // namespace waveplace
