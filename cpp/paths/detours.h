#pragma once

#include "network/transport.h"
#include "paths/segment_search.h"
#include "paths/shortest.h"

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

namespace waveplace {

// The ways round a link that is cut in both directions. Ask for those to one destination together.
class Detours {
public:
    // `lengths` say which way is the shortest, and the optics and rates which are within reach.
    Detours(const Network& network, std::span<const std::int64_t> lengths, Link cut,
            const Optics& optics, std::span<const Rate> rates, NodeMask converts);

    [[nodiscard]] bool is_broken(std::span<const int> route) const;

    // The shortest way that is within reach of every rate, or else of as many rates as any way is.
    // Empty if there is no way round at all.
    std::vector<int> between(Link ends);

private:
    // The network as it is for the rates that go equally far.
    struct Reach {
        Reach(const Network& network, const Optics& optics) : transport(network, optics, {}) {}
        Transport transport;
        SegmentSearch search{transport};
    };

    void aim_at(int target);
    std::vector<int> shortest_within(Reach& reach, Link ends) const;

    const Network& network_;
    NodeMask converts_;
    std::vector<std::int64_t> lengths_; // -1 where it is cut
    std::vector<double> prices_;        // the same, as a SegmentSearch takes them
    std::deque<Reach> reaches_;         // rising
    Directions directions_;
    std::vector<float> ahead_; // by node: how long its way along those directions is
};

} // namespace waveplace
