#include "cover/coverage.h"
#include "cover/loop_free.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

namespace waveplace {
namespace {

// In one answer. Many more would mostly share their cause.
constexpr std::size_t most_looping_pairs = 16;

// Most constraints show even if routes may have loops, and are then quick to find: light goes from
// a node to all that are near it, that is, within one segment. Only sites that pass
// that test are searched for routes without loops.
class NetworkCoverage : public Coverage {
public:
    NetworkCoverage(std::shared_ptr<const Transport> transport,
                    std::shared_ptr<const SignalReach> signal, const NodeMask& owned,
                    const NodeMask& candidates, Control& control)
        : Coverage(owned, candidates), transport_(std::move(transport)), signal_(std::move(signal)),
          routes_(new_routes()), search_(new_routes()), near_from_(owned.size()),
          near_to_(owned.size()), wanted_(owned.size()) {
        const Transport& net = *transport_;
        for (int to = 0; to < net.nodes() && !control.stopped(); ++to) {
            const NodeMask is_near = routes_->near_to(to);
            for (int from = 0; from < net.nodes(); ++from)
                if (from != to && is_near[from] != 0) {
                    near_from_[from].push_back(to);
                    near_to_[to].push_back(from);
                } else if (net.network().traffic(from, to) > 0) {
                    wanted_[from].push_back(to);
                }
        }
        routes_->set_sites(allowed());
        for (int from = 0; from < net.nodes() && !control.stopped(); ++from) {
            const NodeMask& surely = routes_->quickly_lit(from);
            const bool is_all = std::find(surely.begin(), surely.end(), 0) == surely.end();
            const NodeMask lit = is_all ? surely : spread(from, near_from_, allowed());
            std::erase_if(wanted_[from], [&](int to) {
                const bool is_hopeless = lit[to] == 0 || !routes_->serves(from, to);
                if (is_hopeless)
                    give_up_on({.source = from, .target = to}, net.network().traffic(from, to));
                return is_hopeless;
            });
            std::vector<int> near;
            std::set_union(near_from_[from].begin(), near_from_[from].end(), near_to_[from].begin(),
                           near_to_[from].end(), std::back_inserter(near));
            set_neighbours(from, std::move(near));
        }
        is_exact_ = !routes_->ever_gave_up();
    }

    double lost(const NodeMask& converts, double limit, Control& control) override {
        const Network& network = transport_->network();
        double sum = 0;
        for (int from = 0; from < network.nodes() && sum <= limit; ++from) {
            const NodeMask lit = spread(from, near_from_, converts);
            for (const int to : wanted_[from])
                sum += lit[to] != 0 ? 0 : network.traffic(from, to);
        }
        routes_->set_sites(converts);
        for (int from = 0; from < network.nodes() && sum <= limit; ++from) {
            const NodeMask lit = spread(from, near_from_, converts);
            for (const int to : wanted_[from])
                if (lit[to] != 0 && sum <= limit && is_looping(from, to, control))
                    sum += network.traffic(from, to);
        }
        return control.stopped() ? infinity : sum;
    }

    std::optional<CoverConstraints> unmet(const NodeMask& converts, Certainty certainty,
                                          Control& control) override {
        CoverConstraints found;
        for (int from = 0; from < transport_->nodes() && !control.stopped(); ++from)
            add_barriers(from, wanted_[from], spread(from, near_from_, converts), converts, found);
        if (found.empty())
            found = against_loops(converts, certainty, control);
        return control.stopped() ? std::nullopt : std::optional(std::move(found));
    }

    [[nodiscard]] bool is_exact() const override { return is_exact_ && !search_->ever_gave_up(); }

private:
    [[nodiscard]] std::unique_ptr<LoopFreeRoutes> new_routes() const {
        return signal_ ? routes_by_margin(*transport_, *signal_) : routes_by_length(*transport_);
    }

    // The nodes that light gets to, if it may loop, and these nodes regenerate it.
    static NodeMask spread(int start, const Neighbours& near, const NodeMask& relays) {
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

    bool is_looping(int from, int to, Control& control) {
        return routes_->quickly_lit(from)[to] == 0 && !control.stopped() &&
               !routes_->serves(from, to);
    }

    CoverConstraints against_loops(const NodeMask& converts, Certainty certainty,
                                   Control& control) {
        const std::vector<Link>& pairs = looping_pairs(converts, control);
        CoverConstraints found;
        if (certainty == Certainty::likely)
            for (const auto [from, to] : pairs)
                add_barriers(from, std::array{to}, routes_->quickly_lit(from), converts, found);
        for (auto& guess : found)
            guess.second.certainty = Certainty::likely;
        if (found.empty() && !pairs.empty())
            add_certain(pairs.front(), converts, found, control);
        return found;
    }

    // Some pairs that only a way with a loop serves, with no end in common. Those of the last
    // answer are tried first, since to try all takes long.
    const std::vector<Link>& looping_pairs(const NodeMask& converts, Control& control) {
        routes_->set_sites(converts);
        std::erase_if(looping_,
                      [&](Link pair) { return routes_->serves(pair.source, pair.target); });
        if (!looping_.empty())
            return looping_;
        NodeMask is_named(converts.size());
        for (int from = 0; from < transport_->nodes() && looping_.size() < most_looping_pairs &&
                           !control.stopped();
             ++from)
            for (const int to : wanted_[from])
                if (is_named[from] == 0 && is_named[to] == 0 && is_looping(from, to, control)) {
                    looping_.push_back({.source = from, .target = to});
                    is_named[from] = is_named[to] = 1;
                }
        return looping_;
    }

    // A dark destination needs a new site that is lit, and that leads to it through dark
    // candidates. That is certain if light may loop, and otherwise only likely: a site elsewhere
    // may let light get to an old site from another side.
    void add_barriers(int from, std::span<const int> targets, const NodeMask& lit,
                      const NodeMask& converts, CoverConstraints& found) const {
        NodeMask dark = allowed();
        for (const int node : marked_nodes(lit))
            dark[node] = 0;
        NodeMask done = lit;
        for (const int to : targets) {
            if (done[to] != 0)
                continue;
            const NodeMask behind = spread(to, near_to_, dark);
            std::vector<int> barrier;
            for (const int node : marked_nodes(behind))
                if (lit[node] != 0 && allowed()[node] != 0 && converts[node] == 0 && node != from)
                    barrier.push_back(node);
            for (const int other : targets)
                if (behind[other] != 0 && std::exchange(done[other], 1) == 0 && !barrier.empty())
                    found[barrier].traffic += transport_->network().traffic(from, other);
        }
    }

    // The pair needs one of the nodes that are left when as many as can be are sites in vain.
    void add_certain(Link pair, const NodeMask& converts, CoverConstraints& found,
                     Control& control) {
        NodeMask failing = converts;
        std::vector<int> nodes = marked_nodes(allowed());
        std::erase_if(nodes, [&](int node) { return converts[node] != 0; });
        add_useless(pair, nodes, failing, control);
        if (failing == allowed()) // all of them do serve it, so the search gave up
            failing = converts;
        // With no site added in vain, only `routes_` has found the pair unserved.
        if (failing == converts && routes_->ever_gave_up())
            is_exact_ = false;
        std::erase_if(nodes, [&](int node) { return failing[node] != 0; });
        if (!nodes.empty()) // as it is unless the search gave up
            found[nodes].traffic += transport_->network().traffic(pair.source, pair.target);
    }

    // Makes sites of as many of these nodes as leave the pair unserved.
    void add_useless(Link pair, std::span<const int> nodes, NodeMask& failing, Control& control) {
        NodeMask more = failing;
        for (const int node : nodes)
            more[node] = 1;
        if (control.stopped())
            return;
        if (!search_->has_route(pair.source, pair.target, more)) {
            failing = more;
        } else if (nodes.size() > 1) {
            add_useless(pair, nodes.first(nodes.size() / 2), failing, control);
            add_useless(pair, nodes.subspan(nodes.size() / 2), failing, control);
        }
    }

    std::shared_ptr<const Transport> transport_;
    std::shared_ptr<const SignalReach> signal_;
    std::unique_ptr<LoopFreeRoutes> routes_;
    std::unique_ptr<LoopFreeRoutes> search_; // for the constraints that must be certain
    bool is_exact_ = true;
    std::vector<Link> looping_;
    Neighbours near_from_;
    Neighbours near_to_;
    std::vector<std::vector<int>> wanted_; // by source: the destinations that need a site
};

} // namespace

std::unique_ptr<Coverage> coverage_of_network(std::shared_ptr<const Transport> transport,
                                              std::shared_ptr<const SignalReach> signal,
                                              const NodeMask& installed, const NodeMask& candidates,
                                              Control& control) {
    auto made = std::make_unique<NetworkCoverage>(std::move(transport), std::move(signal),
                                                  installed, candidates, control);
    control.throw_if_stopped();
    return made;
}

} // namespace waveplace
