#include "network/routes.h"

#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {

std::vector<int> starts_by_source(const Tree& tree, std::span<const Link> links, int nodes) {
    std::vector<int> starts(nodes);
    for (int at = 1; at < std::ssize(tree); ++at)
        if (tree[at].traffic > 0)
            starts[links[tree[at].link].source] = at;
    return starts;
}

Routes::Routes(std::vector<Link> links, std::vector<Tree> trees)
    : links_(std::move(links)), trees_(std::move(trees)), link_traffic_(links_.size()) {
    std::vector<double> carried;
    std::vector<int> steps_behind;
    for (const Tree& tree : trees_) {
        carried.assign(tree.size(), 0);
        steps_behind.assign(tree.size(), 0);
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            const Step& step = tree[at];
            carried[at] += step.traffic;
            carried[step.next] += carried[at];
            link_traffic_[step.link] += carried[at];
            steps_behind[step.next] += ++steps_behind[at];
            hops_ += steps_behind[at];
        }
        total_traffic_ += carried[0];
        steps_ += tree.size();
    }
}

std::vector<double> Routes::traffic() const {
    std::vector<double> by_pair(trees_.size() * trees_.size());
    for (std::size_t destination = 0; destination < trees_.size(); ++destination)
        for (const Step& step : trees_[destination])
            if (step.traffic > 0)
                by_pair[(links_[step.link].source * trees_.size()) + destination] = step.traffic;
    return by_pair;
}

std::vector<int> Routes::path(int source, int destination) const {
    require(source >= 0 && source < nodes() && destination >= 0 && destination < nodes(),
            "node out of range");
    const Tree& tree = trees_[destination];
    const auto start = std::find_if(tree.begin(), tree.end(), [&](const Step& step) {
        return step.traffic > 0 && links_[step.link].source == source;
    });
    if (start == tree.end())
        return {};
    std::vector<int> visited{source};
    for (auto at = start - tree.begin(); at != 0; at = tree[at].next)
        visited.push_back(links_[tree[at].link].target);
    return visited;
}

Paths Routes::paths_to(int destination) const {
    const Tree& tree = trees_[destination];
    Paths paths;
    std::vector<int> route;
    for (const int start : starts_by_source(tree, links_, nodes())) {
        read_route(tree, start, route);
        if (!route.empty())
            paths.add(route);
    }
    return paths;
}

Paths Routes::paths() const {
    Paths all;
    for (int destination = 0; destination < nodes(); ++destination)
        paths_to(destination).for_each([&](std::span<const int> route) { all.add(route); });
    return all;
}

Routes Routes::through(const std::vector<int>& links) const {
    std::vector<bool> is_listed(links_.size());
    for (const int link : links) {
        require(link >= 0 && link < std::ssize(links_), "link out of range");
        is_listed[link] = true;
    }
    std::vector<Tree> trees = trees_;
    for (Tree& tree : trees) {
        std::vector<bool> crosses(tree.size());
        for (std::size_t at = 1; at < tree.size(); ++at) {
            crosses[at] = is_listed[tree[at].link] || crosses[tree[at].next];
            tree[at].traffic = crosses[at] ? tree[at].traffic : 0;
        }
    }
    return {links_, std::move(trees)};
}

TreeChunks::TreeChunks(const Routes& routes, std::size_t most) : trees_(routes.trees()) {
    constexpr std::size_t steps_worth_a_thread = 15'000;
    count_ = std::max<std::size_t>(1, std::min(routes.steps() / steps_worth_a_thread, most));
}

std::span<const Tree> TreeChunks::operator[](std::size_t chunk) const {
    const std::size_t first = trees_.size() * chunk / count_;
    return trees_.subspan(first, (trees_.size() * (chunk + 1) / count_) - first);
}

} // namespace waveplace
