#pragma once

#include "network/network.h"

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Lists the loop-free routes to one destination in order: by length, then by hops, then by the
// links shared with the first route, then by the positions of their nodes, read from the source.
// This is Yen's method in Lawler's form. The routes not yet listed are split into families that
// begin alike, and a family's best route is sought only once its lower bound is the least.
class RouteLister {
public:
    RouteLister(const Network& network, std::span<const std::int64_t> lengths, int destination);

    // Starts again, for the pair whose first route this is.
    void start(Path first);
    // The next route, which is valid until the next call. It is empty when all have been listed.
    Path next();

private:
    // How much more a route has than the pair's shortest, and its links of the first route.
    struct Excess {
        std::int64_t length = 0;
        int hops = 0;
        int overlap = 0;

        auto operator<=>(const Excess&) const = default;
    };
    // A link that leads to the destination. It is direct if it adds no length and no hops.
    struct Arc {
        std::int64_t length;
        int hops;
        int link;
        int target;
    };
    // The routes that begin with some links of an earlier route, and then take one more link.
    struct Family {
        Excess bound; // none of its routes has less
        int stem;     // where the earlier route begins in links_
        int shared;   // how many of its links they take
        int link;
        int effort = 0; // 0 while the bound leaves out the overlap ahead; then a search's budget
        int best = -1;  // where its best route begins in links_, once that is known
    };
    // The direct way on from a node that overlaps least. It holds for one pair.
    struct Onward {
        std::uint64_t pair = 0;
        int overlap = 0;
        int link = -1;
    };
    // The best way that a search has found to a node.
    struct Label {
        std::uint64_t search = 0;
        bool is_closed = false;
        int link = -1;
        int hops = 0;
        Excess excess;
    };
    struct Visit {
        Excess excess;
        int hops;
        int node;
    };

    [[nodiscard]] int source(int link) const { return network_.links()[link].source; }
    [[nodiscard]] int target(int link) const { return network_.links()[link].target; }
    [[nodiscard]] std::span<const Arc> arcs_from(int node) const {
        return {arcs_.data() + first_arc_[node], arcs_.data() + first_arc_[node + 1]};
    }
    [[nodiscard]] Excess after(Excess excess, const Arc& arc) const {
        return {excess.length + arc.length, excess.hops + arc.hops,
                excess.overlap + on_first_[arc.link]};
    }
    [[nodiscard]] bool is_closed(int node) const {
        return labels_[node].search == search_ && labels_[node].is_closed;
    }
    void close(int node) {
        labels_[node].search = search_;
        labels_[node].is_closed = true;
    }

    [[nodiscard]] bool is_later(const Family& a, const Family& b) const;
    void push(const Family& family);
    Family pop();
    void branch(const Family& listed);
    int least_overlap(int node);
    void begin(Family& family);
    bool goes_directly(Family& family);
    bool search(Family& family);
    [[nodiscard]] bool is_earlier_way(int one, int other) const;

    const Network& network_;
    int destination_;
    std::vector<Arc> arcs_;      // by source, and then by target
    std::vector<int> first_arc_; // by node, and one past the end
    std::vector<char> on_first_; // by link: 1 or 0
    Path first_;
    std::vector<int> links_;       // of the pair's routes so far, one after another
    std::vector<Family> families_; // a heap
    Family listed_{};              // that of the last route
    std::vector<Onward> onward_;   // by node
    std::vector<int> unknown_;     // the nodes whose Onward is being found
    std::vector<Label> labels_;    // by node
    std::vector<Visit> frontier_;  // a heap
    std::uint64_t pair_ = 0;
    std::uint64_t search_ = 0;
};

} // namespace waveplace
