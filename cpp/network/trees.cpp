#include "network/trees.h"

#include <utility>

namespace waveplace {

int TreeBuilder::add(std::span<const int> route, double traffic) {
    int at = 0;
    for (auto link = route.rbegin(); link != route.rend(); ++link)
        at = step(*link, at);
    set_traffic(at, traffic);
    return at;
}

void move_route(Tree& tree, int step, std::span<const int> route) {
    const double traffic = std::exchange(tree[step].traffic, 0);
    int next = 0;
    for (auto link = route.rbegin(); link != route.rend(); ++link) {
        tree.push_back({.next = next, .link = *link, .traffic = 0});
        next = static_cast<int>(tree.size()) - 1;
    }
    tree.back().traffic = traffic;
}

Tree tidied(const Tree& tree, std::span<const Link> links, int nodes) {
    TreeBuilder tidy;
    std::vector<int> place(tree.size(), -1); // by step: where it is in the tidy tree
    place[0] = 0;
    std::vector<int> unplaced;
    for (const int start : starts_by_source(tree, links, nodes)) {
        for (int at = start; place[at] < 0; at = tree[at].next)
            unplaced.push_back(at);
        for (; !unplaced.empty(); unplaced.pop_back()) {
            const Step& step = tree[unplaced.back()];
            place[unplaced.back()] = tidy.step(step.link, place[step.next]);
        }
        tidy.set_traffic(place[start], tree[start].traffic);
    }
    return tidy.tree();
}

std::vector<std::uint32_t> write_out(const Tree& tree, std::span<const int> padding,
                                     std::vector<int>& links) {
    std::vector<std::uint32_t> place(tree.size()); // 0 stands for none, but at a leaf
    for (auto step = std::ssize(tree) - 1; step > 0; --step) {
        if (place[step] == 0) {
            place[step] = links.size();
            for (auto at = step; at != 0; at = tree[at].next)
                links.push_back(tree[at].link);
            links.insert(links.end(), padding.begin(), padding.end());
        }
        place[tree[step].next] = place[step] + 1;
    }
    return place;
}

} // namespace waveplace
