#pragma once

#include "network/transport.h"
#include "paths/segment_search.h"
#include "support/control.h"

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

namespace waveplace {

// The shortest ways through the intact network, of which a cut changes only a few. Immutable.
struct IntactWays {
    // A node's shortest way to one destination.
    struct Way {
        std::int64_t length = 0;
        int hops = 0;
        int link = -1;
    };
    // The network as it is for the rates that go equally far.
    struct Reach {
        Reach(const Network& whole, const Optics& optics) : transport(whole, optics, {}) {}
        Transport transport;
        // By destination and node: no way within this reach is shorter.
        std::vector<std::vector<float>> least;
    };

    // The lengths say which way is the shortest, and the optics and rates which are within reach.
    // Throws Stopped.
    IntactWays(const Network& whole, std::span<const std::int64_t> link_lengths,
               const Optics& optics, std::span<const Rate> rates, NodeMask sites, Control& control);

    const Network& network;
    std::vector<std::int64_t> lengths;
    NodeMask converts;
    std::vector<std::vector<Way>> ways; // by destination and node
    std::deque<Reach> reaches;          // rising; only those that some route could exceed
};

// The ways round a link that is cut in both directions. Ask for those to one destination together.
class Detours {
public:
    Detours(const IntactWays& intact, Link cut);

    [[nodiscard]] bool is_cut(int link) const { return link == cut_ || link == cut_back_; }
    [[nodiscard]] bool is_broken(Path route) const;

    // The shortest way that is within reach of every rate, or else of as many rates as any way is.
    // Empty if there is no way round at all. It is valid until the next call.
    Path between(Link ends);

private:
    void aim_at(int target);
    std::vector<int> shortest_within(std::size_t reach, Link ends);

    const IntactWays& intact_;
    int cut_ = -1; // these two are links
    int cut_back_ = -1;
    std::vector<double> prices_;          // by link: its length, or infinity if it is cut
    std::vector<SegmentSearch> searches_; // by reach
    int target_ = -1;
    std::vector<IntactWays::Way> ways_; // by node, to that target
    std::vector<int> route_;
};

} // namespace waveplace
