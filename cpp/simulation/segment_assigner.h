#pragma once

#include "simulation/call_statistics.h"
#include "simulation/config.h"
#include "simulation/pools.h"
#include "simulation/spectrum.h"
#include "simulation/trace.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// The rules of conversion. Each splits one route into segments and chooses their slots, or returns
// false if the call cannot be carried that way. Nothing is taken yet.
class SegmentAssigner {
public:
    struct Segment {
        int end; // the hops from the route's source
        const Format* format;
        int slot;
    };
    // Why a route failed, and its link with the least room for the call.
    struct Failure {
        Loss cause;
        int link;
    };

    // All must outlive this.
    SegmentAssigner(const SimulationConfig& config, const Equipment& equipment, Spectrum& spectrum,
                    const Pools& pools)
        : links_(config.table->links()), lengths_(config.optics.length),
          has_reach_(config.optics.reach > 0),
          has_range_(config.rules.conversion_range.has_value()), converts_(equipment.converts),
          spectrum_(spectrum), pools_(pools) {}

    bool unbroken(Path path, const Rate& rate);
    bool at_every_site(Path path, const Rate& rate);
    // Each segment runs to the furthest site with a free unit that it can reach.
    bool furthest(Path path, const Rate& rate);
    // The fewest slots over all links; then the fewest units; then the longest first segment.
    bool narrowest(Path path, const Rate& rate);

    [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

    // The route must have failed. It may stop at any cause that is no easier than `to_beat`.
    Failure diagnose(Path path, const Rate& rate, Loss to_beat);
    // Appends the route's stops, unless no converters could carry the call on it.
    void list_stops(Path path, const Rate& rate, std::vector<Trace::Stop>& stops);
    bool fits(Path segment, const Rate& rate);

private:
    // A place at which a segment may start, and the best way on from it.
    struct Junction {
        int place;
        std::int64_t length; // from the source
        std::int64_t cost;
        int next;
    };

    [[nodiscard]] int node_after(int link) const { return links_[link].target; }
    [[nodiscard]] const Format* format_for(Path segment, const Rate& rate) const;
    bool extend(Path path, int end, const Format* format);
    void list_junctions(Path path);
    template <class MayUse>
    bool cheapest(Path path, const Rate& rate, MayUse may_use);

    const std::vector<Link>& links_;
    const std::vector<std::int64_t>& lengths_;
    bool has_reach_;
    bool has_range_;
    const std::vector<std::uint8_t>& converts_;
    Spectrum& spectrum_;
    const Pools& pools_;
    std::vector<Segment> segments_;
    std::vector<Junction> junctions_;
};

} // namespace waveplace
