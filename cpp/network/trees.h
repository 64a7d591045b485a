#pragma once

// Building and changing the tree of routes to one destination.

#include "network/routes.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Grows a tree in which routes share every tail that they have in common.
class TreeBuilder {
public:
    // The step that takes this link and goes on with step `next`. It is added if it is new.
    int step(int link, int next) {
        int found = branches_[next].first;
        while (found != 0 && tree_[found].link != link)
            found = branches_[found].sibling;
        if (found != 0)
            return found;
        found = static_cast<int>(tree_.size());
        tree_.push_back({.next = next, .link = link, .traffic = 0});
        branches_.push_back({.first = 0, .sibling = branches_[next].first});
        return branches_[next].first = found;
    }
    // Returns the step at which the route starts.
    int add(std::span<const int> route, double traffic);
    void set_traffic(int step, double traffic) { tree_[step].traffic = traffic; }
    [[nodiscard]] const Tree& tree() const { return tree_; }

private:
    // The steps that lead into a step form a list.
    struct Branches {
        int first = 0;
        int sibling = 0;
    };

    Tree tree_{{.next = 0, .link = -1, .traffic = 0}};
    std::vector<Branches> branches_{1};
};

// Gives the traffic that starts at a step another route. The tree is then untidy.
void move_route(Tree& tree, int step, std::span<const int> route);

// The same routes, with no step unused or repeated, as if they were added by source.
Tree tidied(const Tree& tree, std::span<const Link> links, int nodes);

// Appends the route from each leaf of a tree to `links`, and then the padding. Returns, by step,
// where the route from that step begins there.
std::vector<std::uint32_t> write_out(const Tree& tree, std::span<const int> padding,
                                     std::vector<int>& links);

} // namespace waveplace
