#include "cover/loop_free.h"
#include "paths/segment_search.h"
#include "paths/shortest.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

namespace waveplace {
namespace {

class RoutesByLength final : public LoopFreeRoutes {
public:
    explicit RoutesByLength(const Transport& transport)
        : LoopFreeRoutes(transport, true), transport_(transport), search_(transport) {}

    NodeMask near_to(int to) override {
        const Transport& net = transport_;
        const auto left = distances_to(net.network(), net.usable_lengths(), to, net.reach() + 1);
        NodeMask is_near(left.size());
        for (int from = 0; from < net.nodes(); ++from)
            is_near[from] = from != to && left[from] <= net.reach() ? 1 : 0;
        return is_near;
    }

    bool has_route(int from, int to, const NodeMask& converts) override {
        const std::vector<int> route = search_.find_any(from, to, converts);
        last_way_.assign(1, from);
        for (const int link : route)
            last_way_.push_back(transport_.target(link));
        while (last_way_.size() > 1 && converts[last_way_.back()] == 0)
            last_way_.pop_back();
        return !route.empty();
    }

    [[nodiscard]] bool ever_gave_up() const override { return search_.ever_gave_up(); }

protected:
    // Goes on site by site. Each site is left by the first way that came to it.
    void light_beyond(const std::vector<int>& way, const NodeMask& converts,
                      NodeMask& lit) override {
        ways_.clear();
        for (const int node : way)
            ways_.push_back({.node = node, .before = static_cast<int>(ways_.size()) - 1});
        least_.assign(lit.size(), transport_.reach() + 1);
        passed_by_.assign(lit.size(), -1);
        starts_.assign(1, static_cast<int>(ways_.size()) - 1);
        // NOLINTNEXTLINE(*-loop-convert): it grows
        for (std::size_t next = 0; next < starts_.size(); ++next)
            light_segments(starts_[next], converts, lit);
    }

    [[nodiscard]] const std::vector<int>& last_way() const override { return last_way_; }

private:
    struct Way {
        int node;
        int before;
    };

    // Dijkstra's search up to the reach, round the nodes that the way to the start has passed.
    void light_segments(int start, const NodeMask& converts, NodeMask& lit) {
        for (int way = start; way >= 0; way = ways_[way].before)
            passed_by_[ways_[way].node] = start;
        least_[ways_[start].node] = 0;
        heap_.assign(1, {0, start});
        while (!heap_.empty()) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
            const auto [so_far, way] = heap_.back();
            heap_.pop_back();
            const int node = ways_[way].node;
            if (so_far > least_[node])
                continue;
            lit[node] = 1;
            if (way != start && converts[node] != 0) {
                least_[node] = 0;
                starts_.push_back(way);
                continue;
            }
            for (const int link : transport_.network().leaving(node)) {
                const int next = transport_.target(link);
                const std::int64_t length = so_far + transport_.length(link);
                if (length < least_[next] && passed_by_[next] != start) {
                    least_[next] = length;
                    heap_.emplace_back(length, static_cast<int>(ways_.size()));
                    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
                    ways_.push_back({.node = next, .before = way});
                }
            }
        }
    }

    const Transport& transport_;
    SegmentSearch search_;
    std::vector<int> last_way_;
    std::vector<Way> ways_;
    std::vector<int> starts_; // the ways that end at a site
    std::vector<std::pair<std::int64_t, int>> heap_;
    // By node: the least length since a site, and the last start whose way passes it.
    std::vector<std::int64_t> least_;
    std::vector<int> passed_by_;
};

} // namespace

std::unique_ptr<LoopFreeRoutes> routes_by_length(const Transport& transport) {
    return std::make_unique<RoutesByLength>(transport);
}

} // namespace waveplace
