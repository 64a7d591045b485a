#include "routing/slot_alternates.h"

#include "network/alternates.h"
#include "paths/segment_search.h"
#include "routing/slot_router.h"

#include <algorithm>
#include <span>
#include <vector>

namespace waveplace {
namespace {

// These were chosen by simulation. Four times more or less carried up to 2% less.
constexpr double flat_price = 1;   // added over all links, so that alternates take few slots
constexpr double repeat_price = 2; // of a link's risk, for each earlier route that has the link

// A call that tries an alternate has failed on its earlier routes, most likely at their busiest
// links. So each alternate is the cheapest route when the links of those cost more.
class AlternateFinder {
public:
    AlternateFinder(const Transport& transport, const SlotRouter& router, Control& control)
        : converts_(router.converts()), search_(transport), risks_(router.prices()), usual_(risks_),
          ahead_(transport.nodes(), std::vector<float>(transport.nodes())) {
        const std::vector<double> weights = transport.optics().load_weights();
        for (std::size_t link = 0; link < usual_.size(); ++link)
            usual_[link] += flat_price * weights[link] / static_cast<double>(usual_.size());
        asked_ = usual_;
        for (int from = 0; from < transport.nodes() && !control.stopped(); ++from) {
            search_.run({.source = from, .converts = &converts_, .prices = usual_});
            for (int to = 0; to < transport.nodes(); ++to)
                if (const auto& ways = search_.ways_to(to); !ways.empty())
                    ahead_[to][from] = static_cast<float>(search_.cost(ways.front()));
        }
    }

    // Adds to a pair's routes until it has `count`, or no other is found.
    void fill(Link ends, std::size_t count, std::vector<std::vector<int>>& held) {
        while (held.size() < count) {
            for (const int link : held.back())
                asked_[link] += repeat_price * risks_[link];
            search_.run({.source = ends.source,
                         .converts = &converts_,
                         .prices = asked_,
                         .target = ends.target,
                         .held = held,
                         .ahead = ahead_[ends.target]});
            if (search_.ways_to(ends.target).empty())
                break;
            search_.trace(search_.ways_to(ends.target).front(), held.emplace_back());
        }
        for (const std::vector<int>& route : held)
            for (const int link : route)
                asked_[link] = usual_[link];
    }

private:
    const NodeMask& converts_;
    SegmentSearch search_;
    std::vector<double> risks_;             // by link: its price for first routes
    std::vector<double> usual_;             // by link: its price for alternates
    std::vector<double> asked_;             // by link: its price for the pair in hand
    std::vector<std::vector<float>> ahead_; // by destination and node: the least usual cost
};

} // namespace

Paths alternates_by_slots(const Transport& transport, const NodeMask& converts, const Routes& first,
                          const Routes& spare_routes, const Alternates& spare_alternates,
                          Control& control) {
    const SlotRouter router(transport, converts, first, nullptr);
    AlternateFinder finder(transport, router, control);
    Paths all;
    std::vector<std::vector<int>> held;
    const auto add_alternates = [&](Link ends, const auto& spares) {
        held.assign(1, router.route(ends));
        if (transport.is_in_reach(held.front(), converts) && !control.stopped())
            finder.fill(ends, spares.size(), held);
        for (const std::span<const int> spare : spares) {
            std::vector<int> route(spare.begin(), spare.end());
            if (held.size() < spares.size() && std::count(held.begin(), held.end(), route) == 0)
                held.push_back(std::move(route));
        }
        for (const std::vector<int>& route : std::span(held).subspan(1))
            all.add(route);
    };
    for_each_pair(transport.network(), spare_routes, &spare_alternates, add_alternates);
    control.rethrow();
    return all;
}

} // namespace waveplace
