#include "simulation/segment_assigner.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace waveplace {
namespace {

Path between(Path path, int from, int to) {
    return path.subspan(from, to - from);
}

} // namespace

const Format* SegmentAssigner::format_for(Path segment, const Rate& rate) const {
    std::int64_t length = 0;
    if (has_reach_)
        for (const int link : segment)
            length += lengths_[link];
    return rate.format_for(length);
}

bool SegmentAssigner::fits(Path segment, const Rate& rate) {
    const Format* format = format_for(segment, rate);
    return format != nullptr && spectrum_.fits(segment, format->slots);
}

// Adds the segment that runs from the last one to `end`, if it has a format and finds slots.
bool SegmentAssigner::extend(Path path, int end, const Format* format) {
    const int from = segments_.empty() ? 0 : segments_.back().end;
    const int slot =
        format != nullptr ? spectrum_.choose(between(path, from, end), format->slots) : -1;
    if (slot >= 0)
        segments_.push_back({.end = end, .format = format, .slot = slot});
    return slot >= 0;
}

bool SegmentAssigner::unbroken(Path path, const Rate& rate) {
    segments_.clear();
    return extend(path, static_cast<int>(path.size()), format_for(path, rate));
}

bool SegmentAssigner::at_every_site(Path path, const Rate& rate) {
    segments_.clear();
    std::int64_t length = 0;
    for (int end = 1; end <= std::ssize(path); ++end) {
        length += lengths_[path[end - 1]];
        if (end < std::ssize(path) && converts_[node_after(path[end - 1])] == 0)
            continue;
        if (!extend(path, end, rate.format_for(length)))
            return false;
        length = 0;
    }
    return true;
}

// The two ends of the route, and the sites between them that have a free unit.
void SegmentAssigner::list_junctions(Path path) {
    junctions_.assign(1, {});
    std::int64_t length = 0;
    for (int place = 1; place <= std::ssize(path); ++place) {
        length += lengths_[path[place - 1]];
        if (place == std::ssize(path) || pools_.has_free(node_after(path[place - 1])))
            junctions_.push_back({.place = place, .length = length, .cost = 0, .next = 0});
    }
}

bool SegmentAssigner::furthest(Path path, const Rate& rate) {
    list_junctions(path);
    segments_.clear();
    const auto last = junctions_.end() - 1;
    for (auto from = junctions_.begin(); from != last;) {
        auto to = last;
        while (to != from && !extend(path, to->place, rate.format_for(to->length - from->length)))
            --to;
        if (to == from)
            return false;
        from = to;
    }
    return true;
}

// The best segments on an idle route are usually free, which spares a look at all the others.
bool SegmentAssigner::narrowest(Path path, const Rate& rate) {
    list_junctions(path);
    const auto is_free = [&](Path segment, int width) { return spectrum_.fits(segment, width); };
    return cheapest(path, rate, [](Path, int) { return true; }) ||
           (junctions_.size() > 2 && cheapest(path, rate, is_free));
}

// Works back from the destination. A slot outweighs all the segments that a route can have.
template <class MayUse>
bool SegmentAssigner::cheapest(Path path, const Rate& rate, MayUse may_use) {
    constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max() / 2;
    const int last = static_cast<int>(junctions_.size()) - 1;
    for (int at = last - 1; at >= 0; --at) {
        Junction& from = junctions_[at];
        from.cost = never;
        for (int next = last; next > at; --next) {
            const Junction& to = junctions_[next];
            const Format* format = rate.format_for(to.length - from.length);
            if (format == nullptr)
                continue;
            const Path segment = between(path, from.place, to.place);
            const std::int64_t cost = to.cost + (format->slots * std::ssize(segment) << 16) + 1;
            if (cost < from.cost && may_use(segment, format->slots)) {
                from.cost = cost;
                from.next = next;
            }
        }
    }
    segments_.clear();
    if (junctions_.front().cost == never)
        return false;
    for (int at = 0; at != last; at = junctions_[at].next) {
        const Junction& to = junctions_[junctions_[at].next];
        if (!extend(path, to.place, rate.format_for(to.length - junctions_[at].length)))
            return false;
    }
    return true;
}

// Converting at every site asks least of each link, so the route is judged that way.
SegmentAssigner::Failure SegmentAssigner::diagnose(Path path, const Rate& rate, Loss to_beat) {
    Failure failure{.cause = Loss::no_free_unit, .link = -1};
    int least_room = std::numeric_limits<int>::max();
    for (int from = 0, end = 1; end <= std::ssize(path); ++end) {
        if (end < std::ssize(path) && converts_[node_after(path[end - 1])] == 0)
            continue;
        const Path segment = between(path, std::exchange(from, end), end);
        const Format* format = format_for(segment, rate);
        if (format == nullptr)
            return {.cause = Loss::reach, .link = -1};
        // Under a conversion range, segments that each fit may still not join.
        if (!has_range_ && segment.size() < path.size() && spectrum_.fits(segment, format->slots))
            continue;
        if (to_beat >= Loss::no_common_wavelength)
            return {.cause = Loss::no_common_wavelength, .link = -1};
        for (const int& link : segment) {
            const int room = spectrum_.most_free(link) - format->slots;
            Loss cause = room < 0 ? Loss::full_link : Loss::no_common_wavelength;
            if (room >= 0 && format->slots > 1 && !spectrum_.fits({&link, 1}, format->slots))
                cause = Loss::fragmented_link;
            if (cause <= to_beat)
                return {.cause = cause, .link = link};
            // Of the full links, the first is named.
            if (cause < failure.cause ||
                (cause == failure.cause && room >= 0 && room < least_room)) {
                failure = {.cause = cause, .link = link};
                least_room = room;
            }
        }
    }
    return failure;
}

// A part of a segment that fits fits too, so the furthest place never moves back. Left out are the
// stops that reach no further than the source does, and those that no segment would end at.
void SegmentAssigner::list_stops(Path path, const Rate& rate, std::vector<Trace::Stop>& stops) {
    const auto hops = static_cast<int>(path.size());
    const std::size_t source = stops.size();
    int end = 0;
    int last_stop = 0;
    for (int place = 0; place <= last_stop; ++place) {
        while (end < hops && fits(between(path, place, end + 1), rate))
            ++end;
        if (end == place) {
            stops.resize(source);
            return;
        }
        last_stop = end < hops ? end : last_stop;
        const std::uint16_t furthest = end < hops ? end : Trace::destination;
        if (place == 0 || furthest > stops[source].furthest)
            stops.push_back({.node = static_cast<std::uint16_t>(links_[path[place]].source),
                             .place = static_cast<std::uint16_t>(place),
                             .furthest = furthest});
    }
}

} // namespace waveplace
