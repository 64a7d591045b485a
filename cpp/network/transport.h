#pragma once

#include "network/network.h"
#include "network/optics.h"
#include "network/rates.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// By node: 1 if it has a converter.
using NodeMask = std::vector<char>;

// A part of a route that may go on. Each segment costs its width times the prices of its links.
struct OpenRoute {
    std::int64_t length = 0; // of the open segment
    double price = 0;        // of the open segment's links
    double closed = 0;       // the cost of the other segments
};

// A network, its traffic, and how much spectrum a call takes on a segment of each length. A
// segment is the part of a route from one converter or end to the next. Immutable.
class Transport {
public:
    // A fixed grid has no rates.
    Transport(const Network& given, Optics equipment, std::span<const Rate> rates);
    Transport(const Transport&) = delete;
    Transport& operator=(const Transport&) = delete;

    [[nodiscard]] const Network& network() const { return network_; }
    [[nodiscard]] const Optics& optics() const { return optics_; }
    [[nodiscard]] bool is_elastic() const { return is_elastic_; }
    [[nodiscard]] int nodes() const { return network_.nodes(); }
    [[nodiscard]] int source(int link) const { return network_.links()[link].source; }
    [[nodiscard]] int target(int link) const { return network_.links()[link].target; }
    [[nodiscard]] std::int64_t length(int link) const { return optics_.length[link]; }
    // The longest segment that calls of every rate can cross.
    [[nodiscard]] std::int64_t reach() const { return reaches_.back(); }
    // False if no loop-free route can be longer than that.
    [[nodiscard]] bool reach_binds() const { return reach_binds_; }
    // By link: its length, or -1 if that is beyond the reach.
    [[nodiscard]] const std::vector<std::int64_t>& usable_lengths() const { return usable_; }
    // From this length on, a segment of a loop-free route gets no wider, and stays within reach.
    [[nodiscard]] std::int64_t plateau() const { return plateau_; }

    // What a call weighs on each link of a segment. One beyond the reach weighs as the widest.
    [[nodiscard]] double width(std::int64_t length) const { return widths_[step_for(length)]; }
    [[nodiscard]] double widest() const { return widths_.back(); }
    // The longest segment that is no wider than one of this length.
    [[nodiscard]] std::int64_t room(std::int64_t length) const {
        return reaches_[step_for(length)];
    }

    [[nodiscard]] double cost(const OpenRoute& route) const {
        return route.closed + (width(route.length) * route.price);
    }
    [[nodiscard]] bool reaches(const OpenRoute& route, int link) const {
        return route.length + length(link) <= reach();
    }
    // The route with one more link, at either end. A converter there closes the segment.
    [[nodiscard]] OpenRoute extended(OpenRoute route, int link, double price, bool converts) const {
        route.length += length(link);
        route.price += price;
        return converts ? OpenRoute{.closed = cost(route)} : route;
    }

    // Calls visit(links, length) for each segment of a route.
    template <class Visit>
    void for_each_segment(std::span<const int> route, const NodeMask& converts, Visit visit) const {
        std::int64_t sum = 0;
        for (std::size_t from = 0, end = 1; end <= route.size(); ++end) {
            sum += length(route[end - 1]);
            if (end == route.size() || converts[target(route[end - 1])] != 0) {
                visit(route.subspan(from, end - from), sum);
                from = end;
                sum = 0;
            }
        }
    }
    [[nodiscard]] bool is_in_reach(std::span<const int> route, const NodeMask& converts) const {
        std::int64_t longest = 0;
        for_each_segment(route, converts,
                         [&](auto, std::int64_t sum) { longest = std::max(longest, sum); });
        return longest <= reach();
    }

    [[nodiscard]] NodeMask mask(std::span<const int> sites) const;

private:
    [[nodiscard]] std::size_t step_for(std::int64_t length) const {
        std::size_t step = 0;
        for (std::size_t at = 0; at + 1 < reaches_.size(); ++at)
            step += reaches_[at] < length ? 1 : 0;
        return step;
    }

    std::vector<double> traffic_;
    Network network_;
    Optics optics_;
    bool is_elastic_;
    std::vector<std::int64_t> reaches_; // rising
    std::vector<double> widths_;        // up to each of those
    std::vector<std::int64_t> usable_;
    bool reach_binds_ = false;
    std::int64_t plateau_ = 0;
};

std::vector<int> marked_nodes(const NodeMask& mask);

} // namespace waveplace
