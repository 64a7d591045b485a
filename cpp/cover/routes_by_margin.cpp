#include "cover/loop_free.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

constexpr std::size_t most_worn_ways_a_node = 400; // on average, before the exact search gives up

// A node keeps each way to it that no other beats in every impairment. A part of a good segment
// may be no good segment, since ROADMs differ, so light may also pass a site without stopping.
class RoutesByMargin final : public LoopFreeRoutes {
public:
    RoutesByMargin(const Transport& transport, const SignalReach& signal)
        : LoopFreeRoutes(transport, signal.is_duplex()), transport_(transport), signal_(signal),
          kept_(transport.nodes()), watched_(transport.nodes()) {}

    // A loop within one segment only does harm, so the quick search misses none of these.
    NodeMask near_to(int to) override {
        const NodeMask none(kept_.size());
        for (int from = static_cast<int>(near_from_.size()); from < transport_.nodes(); ++from)
            light_beyond({from}, none, near_from_.emplace_back(none));
        NodeMask is_near = none;
        for (int from = 0; from < transport_.nodes(); ++from)
            is_near[from] = near_from_[from][to];
        return is_near;
    }

    // Allows loops, then forbids a second visit to a node that the route found passes twice, and
    // tries again (decremental state-space relaxation).
    bool has_route(int from, int to, const NodeMask& converts) override {
        std::fill(watched_.begin(), watched_.end(), 0);
        NodeMask lit(kept_.size());
        int again = from;
        for (std::uint64_t bit = 1; bit != 0; bit <<= 1U) {
            watched_[again] = bit;
            const int last = search({from}, to, converts, lit);
            if (last < 0)
                return false;
            again = trace(last);
            if (again < 0)
                return true;
        }
        ever_gave_up_ = true;
        return false;
    }

    [[nodiscard]] bool ever_gave_up() const override { return ever_gave_up_; }

protected:
    void light_beyond(const std::vector<int>& way, const NodeMask& converts,
                      NodeMask& lit) override {
        std::fill(watched_.begin(), watched_.end(), 0);
        search(way, -1, converts, lit);
    }

    [[nodiscard]] const std::vector<int>& last_way() const override { return last_way_; }

private:
    struct Way {
        int node;
        int before;
        int stops;            // how often it was regenerated
        std::uint64_t passed; // the watched nodes
        std::int64_t length;  // of its last segment, if a reach limits that
        Wear wear;
    };

    // Lights the nodes at which a segment can end. With a target it may pass any node twice that is
    // not watched, and returns the first way that ends there. Otherwise it returns -1.
    int search(const std::vector<int>& way, int target, const NodeMask& converts, NodeMask& lit) {
        for (const Way& old : ways_)
            kept_[old.node].clear();
        ways_.clear();
        for (const int node : way)
            ways_.push_back({node, newest(), 0, watched_[node], 0, signal_.start(node)});
        open_ = {};
        open_.emplace(0, 0, newest());
        while (!open_.empty()) {
            const int at = std::get<2>(open_.top());
            open_.pop();
            if (is_beaten(ways_[at]))
                continue;
            kept_[ways_[at].node].push_back(at);
            for (const int link : transport_.network().leaving(ways_[at].node)) {
                const int node = transport_.target(link);
                Way next = extended(at, link);
                if (next.length > transport_.reach() || !signal_.may_go_on(next.wear) ||
                    (target < 0 ? passes(at, node) : (ways_[at].passed & watched_[node]) != 0))
                    continue;
                if (signal_.may_end(next.wear, node)) {
                    lit[node] = 1;
                    if (node == target) {
                        ways_.push_back(next);
                        return newest();
                    }
                    if (converts[node] != 0 && offer_regenerated(next))
                        continue;
                }
                if (node != target)
                    offer(next);
            }
            if (target >= 0 && ways_.size() > most_worn_ways_a_node * kept_.size()) {
                ever_gave_up_ = true;
                break;
            }
        }
        return -1;
    }

    [[nodiscard]] int newest() const { return static_cast<int>(ways_.size()) - 1; }

    [[nodiscard]] Way extended(int at, int link) const {
        Way next = ways_[at];
        next.node = transport_.target(link);
        next.before = at;
        next.passed |= watched_[next.node];
        next.length += transport_.reach_binds() ? transport_.length(link) : 0;
        next.wear = next.wear + signal_.over(link);
        return next;
    }

    // Returns whether that is no worse than to pass through.
    bool offer_regenerated(const Way& way) {
        const Wear& fresh = signal_.start(way.node);
        offer({way.node, way.before, way.stops + 1, way.passed, 0, fresh});
        return fresh.is_no_worse(way.wear);
    }

    void offer(const Way& way) {
        if (is_beaten(way))
            return;
        ways_.push_back(way);
        open_.emplace(way.stops, way.wear.level(), newest());
    }

    [[nodiscard]] bool is_beaten(const Way& way) const {
        return std::any_of(kept_[way.node].begin(), kept_[way.node].end(), [&](int at) {
            const Way& rival = ways_[at];
            return (rival.passed & ~way.passed) == 0 && rival.length <= way.length &&
                   rival.wear.is_no_worse(way.wear);
        });
    }

    [[nodiscard]] bool passes(int at, int node) const {
        while (at >= 0 && ways_[at].node != node)
            at = ways_[at].before;
        return at >= 0;
    }

    // Sets `last_way_`, and returns a node that the way passes twice, or -1.
    int trace(int last) {
        last_way_.clear();
        int again = -1;
        for (int at = last; at >= 0; at = ways_[at].before) {
            const Way& way = ways_[at];
            if (passes(way.before, way.node))
                again = way.node;
            if (way.before < 0 || ways_[way.before].stops < ways_[last].stops)
                last_way_.push_back(way.node);
        }
        std::reverse(last_way_.begin(), last_way_.end());
        return again;
    }

    using Rank = std::tuple<int, double, int>; // stops, level of wear, and the way

    const Transport& transport_;
    const SignalReach& signal_;
    std::vector<NodeMask> near_from_;
    std::vector<Way> ways_;
    std::vector<std::vector<int>> kept_; // by node
    std::priority_queue<Rank, std::vector<Rank>, std::greater<>> open_;
    std::vector<std::uint64_t> watched_; // by node: its own bit, or 0
    std::vector<int> last_way_;
    bool ever_gave_up_ = false;
};

} // namespace

std::unique_ptr<LoopFreeRoutes> routes_by_margin(const Transport& transport,
                                                 const SignalReach& signal) {
    return std::make_unique<RoutesByMargin>(transport, signal);
}

} // namespace waveplace
