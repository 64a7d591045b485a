#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// The calls of one replication that no route could carry without conversion, in the order in which
// they arrived and ended. They are few, and no others ever need a unit, so any sites and pools can
// be replayed on them far more cheaply than they are simulated.
struct Trace {
    static constexpr std::uint16_t destination = 0xffff;

    // A node at which a segment could start. Places count the hops from the route's source.
    struct Stop {
        std::uint16_t node;
        std::uint16_t place;    // 0 begins the next route
        std::uint16_t furthest; // the place that one segment reaches from here, or `destination`
    };
    // A call arrives if it has stops, and otherwise ends.
    struct Entry {
        int call; // as in Event
        std::uint32_t stops;
    };

    std::vector<Entry> entries;
    std::vector<Stop> stops;     // of one arrival after another
    std::size_t warm_up = 0;     // the entries that are not counted
    int calls_at_once = 0;       // no call's number is as high
    std::int64_t offered = 0;    // all the counted calls, in the trace or not
    std::int64_t unservable = 0; // those of them that no converters could have carried
    std::int64_t lost = 0;       // and those that the recorded equipment lost
};

} // namespace waveplace
