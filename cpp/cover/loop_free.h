#pragma once

#include "network/transport.h"
#include "signal/signal_reach.h"

#include <memory>
#include <vector>

namespace waveplace {

// Whether pairs have a loop-free route within reach, with given sites. One quick search from a
// source finds most of its routes, and only the pairs that it misses need an exact one.
class LoopFreeRoutes {
public:
    LoopFreeRoutes(const LoopFreeRoutes&) = delete;
    LoopFreeRoutes& operator=(const LoopFreeRoutes&) = delete;
    virtual ~LoopFreeRoutes() = default;

    // The nodes from which one segment leads to this one.
    virtual NodeMask near_to(int to) = 0;
    // The exact search alone, with sites of its own. False also if it gave up.
    virtual bool has_route(int from, int to, const NodeMask& converts) = 0;
    [[nodiscard]] virtual bool ever_gave_up() const = 0;

    void set_sites(const NodeMask& converts);
    // The nodes to which the quick search finds a route.
    const NodeMask& quickly_lit(int from);
    // False also if the exact search gave up.
    bool serves(int from, int to);

protected:
    // Routes serve both ways if the lengths are the same both ways, and all else is too.
    LoopFreeRoutes(const Transport& transport, bool is_all_else_two_way);

    // The quick search, which goes on from the last of these nodes and passes none of them again.
    virtual void light_beyond(const std::vector<int>& way, const NodeMask& converts,
                              NodeMask& lit) = 0;
    // The nodes of the route that `has_route` last found, up to the start of its last segment.
    [[nodiscard]] virtual const std::vector<int>& last_way() const = 0;

private:
    bool is_two_way_;
    NodeMask converts_;
    std::vector<NodeMask> lit_; // by source; empty until it is asked for
};

// Their arguments must outlive them.
std::unique_ptr<LoopFreeRoutes> routes_by_length(const Transport& transport);
std::unique_ptr<LoopFreeRoutes> routes_by_margin(const Transport& transport,
                                                 const SignalReach& signal);

} // namespace waveplace
