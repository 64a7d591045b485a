#pragma once

#include "design/layout.h"
#include "design/reach_graph.h"
#include "support/rng.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// Some of a service's routes, as a graph whose arcs all lead forward. Each way from its first node
// to its last is loop-free, and within the reach and the service's greatest length.
struct Corridor {
    struct Node {
        int id;       // in the network
        int arcs_end; // the arcs that enter it follow those of the node before
        bool is_stop; // whether every way passes it and is regenerated there
    };
    struct Arc {
        int from; // a place in `nodes`
        int link;
    };

    std::vector<Node> nodes;
    std::vector<Arc> arcs;
};

// Draws corridors at random, for a problem with one mode.
class CorridorMaker {
public:
    // The problem must outlive it.
    explicit CorridorMaker(const Problem& problem);

    // The corridor has the regenerators of `guide`, which is a lightpath of the service. Between
    // them it holds routes that cost at most about `slack` more than the cheapest, at the graph's
    // prices. Those must be above 0.
    void draw(Corridor& corridor, int service, const Lightpath& guide, const ReachGraph& graph,
              double slack, Rng& rng);

private:
    // The part between two regenerators, or ends.
    struct Leg {
        int from;
        int to;
        double least;        // of the prices
        std::int64_t beyond; // the least length from its end to the target
    };
    struct Member {
        double order;
        int node;
        int leg;
    };
    // The longest ways to a node of the corridor.
    struct Lengths {
        std::int64_t segment;
        std::int64_t route;
    };

    void choose_members(const Lightpath& guide, const ReachGraph& graph, double slack, Rng& rng);
    bool join_members(Corridor& corridor, std::int64_t max_length);
    void follow(Corridor& corridor, const Lightpath& guide) const;

    const Problem& problem_;
    std::vector<Leg> legs_;
    std::vector<Member> members_;
    std::vector<int> guide_leg_;   // by node: the leg in which the guide enters it, or -1
    std::vector<int> place_;       // by node: in the corridor, or -1
    std::vector<Lengths> longest_; // by node
};

} // namespace waveplace::design
