#include "cover/coverage.h"
#include "paths/segment_search.h"

#include "paths/shortest.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

// Most constraints show even if routes may have loops, and are then quick to find: light goes from
// a node to all that are near it, that is, within reach by the shortest route. Only sites that pass
// that test are searched for routes without loops.
class NetworkCoverage : public Coverage {
public:
    NetworkCoverage(std::shared_ptr<const Transport> transport, const NodeMask& owned,
                    const NodeMask& candidates, Control& control)
        : Coverage(owned, candidates), transport_(std::move(transport)), search_(*transport_),
          near_from_(owned.size()), near_to_(owned.size()), wanted_(owned.size()) {
        const Transport& net = *transport_;
        std::vector<std::int64_t> left(net.nodes());
        for (int to = 0; to < net.nodes(); ++to) {
            const Directions way = least_length(net.network(), net.usable_lengths(), to);
            left[to] = 0;
            for (const int from : std::span(way.order).subspan(1)) {
                left[from] = net.length(way.link[from]) + left[net.target(way.link[from])];
                if (left[from] <= net.reach()) {
                    near_from_[from].push_back(to);
                    near_to_[to].push_back(from);
                } else if (net.network().traffic(from, to) > 0) {
                    wanted_[from].push_back(to);
                }
            }
        }
        for (int from = 0; from < net.nodes(); ++from) {
            NodeMask served = spread(from, near_from_, allowed());
            for (const int to : looping(from, allowed(), infinity, control))
                served[to] = 0;
            for (const int to : wanted_[from])
                give_up_on(served[to] != 0 ? 0 : net.network().traffic(from, to));
            std::erase_if(wanted_[from], [&](int to) { return served[to] == 0; });
        }
    }

    double lost(const NodeMask& converts, double limit, Control& control) override {
        const Network& network = transport_->network();
        double sum = 0;
        for (int from = 0; from < network.nodes() && sum <= limit; ++from) {
            const NodeMask lit = spread(from, near_from_, converts);
            for (const int to : wanted_[from])
                sum += lit[to] != 0 ? 0 : network.traffic(from, to);
        }
        for (int from = 0; from < network.nodes() && sum <= limit; ++from)
            for (const int to : looping(from, converts, limit - sum, control))
                sum += network.traffic(from, to);
        return control.stopped() ? infinity : sum;
    }

    std::optional<CoverConstraints> unmet(const NodeMask& converts, Control& control) override {
        CoverConstraints found;
        for (int from = 0; from < transport_->nodes(); ++from)
            add_barriers(from, converts, found);
        if (found.empty())
            add_detours(converts, found, control);
        return control.stopped() ? std::nullopt : std::optional(std::move(found));
    }

    [[nodiscard]] bool is_exact() const override { return !search_.ever_gave_up(); }

private:
    // The nodes that light gets to, if it may loop, and these nodes regenerate it.
    static NodeMask spread(int start, const std::vector<std::vector<int>>& near,
                           const NodeMask& relays) {
        NodeMask lit(near.size());
        lit[start] = 1;
        for (std::vector<int> open{start}; !open.empty();) {
            const int from = open.back();
            open.pop_back();
            for (const int node : near[from])
                if (std::exchange(lit[node], 1) == 0 && relays[node] != 0)
                    open.push_back(node);
        }
        return lit;
    }

    // The lit destinations to which every way has a loop, until their traffic is above the limit.
    std::vector<int> looping(int from, const NodeMask& converts, double limit, Control& control) {
        std::vector<int> found;
        if (wanted_[from].empty() || control.stopped())
            return found;
        const NodeMask lit = spread(from, near_from_, converts);
        search_.run({.source = from, .converts = &converts});
        std::vector<int> doubtful = wanted_[from];
        std::erase_if(doubtful,
                      [&](int to) { return lit[to] == 0 || !search_.ways_to(to).empty(); });
        for (const int to : doubtful)
            if (limit >= 0 && !control.stopped() && search_.find_any(from, to, converts).empty()) {
                found.push_back(to);
                limit -= transport_->network().traffic(from, to);
            }
        return found;
    }

    // A dark destination needs a site that is lit, and that leads to it through dark candidates.
    void add_barriers(int from, const NodeMask& converts, CoverConstraints& found) const {
        const NodeMask lit = spread(from, near_from_, converts);
        NodeMask dark = allowed();
        for (const int node : marked_nodes(lit))
            dark[node] = 0;
        NodeMask done = lit;
        for (const int to : wanted_[from]) {
            if (done[to] != 0)
                continue;
            const NodeMask behind = spread(to, near_to_, dark);
            std::vector<int> barrier;
            for (const int node : marked_nodes(behind))
                if (lit[node] != 0 && allowed()[node] != 0)
                    barrier.push_back(node);
            for (const int other : wanted_[from])
                if (behind[other] != 0 && std::exchange(done[other], 1) == 0)
                    found[barrier] += transport_->network().traffic(from, other);
        }
    }

    // Adds constraints of pairs that only a way with a loop serves. A pair that the candidates of
    // the constraints so far would serve most likely has one of those too.
    void add_detours(const NodeMask& converts, CoverConstraints& found, Control& control) {
        NodeMask mended = converts;
        for (int from = 0; from < transport_->nodes(); ++from)
            for (const int to : looping(from, mended, 0, control)) {
                NodeMask failing = converts;
                std::vector<int> nodes = marked_nodes(allowed());
                std::erase_if(nodes, [&](int node) { return converts[node] != 0; });
                add_useless({.source = from, .target = to}, nodes, failing, control);
                std::erase_if(nodes, [&](int node) { return failing[node] != 0; });
                for (const int node : nodes)
                    mended[node] = 1;
                if (!nodes.empty()) // as it is unless the search gave up
                    found[nodes] += transport_->network().traffic(from, to);
            }
    }

    // Makes sites of as many of these nodes as leave the pair unserved. It needs one of the rest.
    void add_useless(Link pair, std::span<const int> nodes, NodeMask& failing, Control& control) {
        NodeMask more = failing;
        for (const int node : nodes)
            more[node] = 1;
        if (control.stopped())
            return;
        if (search_.find_any(pair.source, pair.target, more).empty()) {
            failing = more;
        } else if (nodes.size() > 1) {
            add_useless(pair, nodes.first(nodes.size() / 2), failing, control);
            add_useless(pair, nodes.subspan(nodes.size() / 2), failing, control);
        }
    }

    std::shared_ptr<const Transport> transport_;
    SegmentSearch search_;
    std::vector<std::vector<int>> near_from_;
    std::vector<std::vector<int>> near_to_;
    std::vector<std::vector<int>> wanted_; // by source: the destinations that need a site
};

} // namespace

std::unique_ptr<Coverage> coverage_of_network(std::shared_ptr<const Transport> transport,
                                              const NodeMask& installed, const NodeMask& candidates,
                                              Control& control) {
    auto made =
        std::make_unique<NetworkCoverage>(std::move(transport), installed, candidates, control);
    control.rethrow();
    return control.stopped() ? nullptr : std::move(made);
}

} // namespace waveplace
