#include "proof/subpaths.h"

#include "proof/humps.h"

#include <utility>

namespace waveplace {
namespace {

// By step: the number of links from there on, or 0 if they hold a hump or are too many.
std::vector<int> count_links(const Model& model, const Tree& tree, int longest) {
    std::vector<int> links(tree.size());
    std::vector<HumpWatch> watches(tree.size());
    for (std::size_t at = 1; at < tree.size(); ++at) {
        const auto [next, link, traffic] = tree[at];
        watches[at] = watches[next];
        if (!watches[at].cross(model.optics().link_wavelengths[link]) &&
            (next == 0 || links[next] > 0) && links[next] < longest)
            links[at] = links[next] + 1;
    }
    return links;
}

// The steps of the trees are distinct paths, and hold each other's tails. They mostly hold each
// other's heads too, so that few paths are left for one thread to add.
class SubpathFinder {
public:
    SubpathFinder(const Model& model, const Candidates& candidates, Control& control)
        : model_(model), candidates_(candidates), control_(control),
          of_link_(model.routes().links().size(), -1) {}

    Subpaths paths;

    // Takes only the last `longest` links of each route. Returns false if there are more than
    // `most` paths, or if the control stopped it.
    bool find(int longest, double most) {
        const std::vector<Tree>& trees = model_.routes().trees();
        // By tree and level: how many paths it has, and then the number of its next one.
        std::vector<std::vector<int>> numbers(trees.size());
        parallel_for(trees.size(), control_, [&](std::size_t tree, int) {
            for (const int links : count_links(model_, trees[tree], longest)) {
                numbers[tree].resize(std::max<std::size_t>(numbers[tree].size(), links + 1));
                numbers[tree][links] += links > 0 ? 1 : 0;
            }
        });
        std::vector<int> sizes{1};
        for (std::vector<int>& of_tree : numbers) {
            sizes.resize(std::max(sizes.size(), of_tree.size()));
            for (std::size_t level = 1; level < of_tree.size(); ++level) {
                total_ += of_tree[level];
                of_tree[level] = std::exchange(sizes[level], sizes[level] + of_tree[level]);
            }
        }
        if (total_ > most)
            return false;
        paths.resize(sizes.size());
        kin_.resize(sizes.size());
        parallel_for(sizes.size(), control_,
                     [&](std::size_t level, int) { resize(level, sizes[level]); });
        parallel_for(trees.size(), control_, [&](std::size_t tree, int) {
            add_steps(trees[tree], count_links(model_, trees[tree], longest), numbers[tree]);
        });
        for (int level = 2; level < std::ssize(paths) && total_ <= most; ++level)
            if (!find_heads(level, most))
                return false;
        return total_ <= most && !control_.stopped();
    }

private:
    // Lists the paths that have the same tail.
    struct Kin {
        int first_longer = -1;
        int sibling = -1;
    };

    void resize(std::size_t level, std::size_t size) {
        for (auto* column : {&paths[level].link, &paths[level].tail, &paths[level].head})
            column->resize(size);
        paths[level].traffic.resize(size);
        kin_[level].resize(size);
    }

    void enter(int level, int path, int link, int tail) {
        paths[level].link[path] = link;
        paths[level].tail[path] = tail;
        if (level == 1)
            of_link_[link] = path;
        else
            kin_[level][path].sibling = std::exchange(kin_[level - 1][tail].first_longer, path);
    }

    // -1 if there is no such path.
    [[nodiscard]] int look_up(int level, int link, int tail) const {
        if (level == 1)
            return of_link_[link];
        int path = kin_[level - 1][tail].first_longer;
        while (path >= 0 && paths[level].link[path] != link)
            path = kin_[level][path].sibling;
        return path;
    }

    void add_steps(const Tree& tree, const std::vector<int>& links, std::vector<int>& numbers) {
        struct Place {
            int level = 0, path = 0;
        };
        struct Onward {
            Place place;
            Place safe;       // from the earliest node that may convert with no hump beyond it
            Segment segment;  // as far as the next node that may convert
            double clear = 1; // from that node on
        };
        const Routes& routes = model_.routes();
        std::vector<Onward> aheads(tree.size());
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const auto [next, link, traffic] = tree[at];
            Onward& ahead = aheads[at] = aheads[next];
            if (const int level = links[at]; level > 0) {
                enter(level, numbers[level], link, ahead.place.path);
                ahead.place = {level, numbers[level]++};
            } else {
                ahead.place = ahead.safe;
            }
            ahead.segment = model_.extended(ahead.segment, link);
            const double clear = ahead.clear * (1 - model_.segment_blocking(ahead.segment));
            if (ahead.place.level > 0)
                paths[ahead.place.level].traffic[ahead.place.path] +=
                    clear * traffic / routes.total_traffic();
            const int node = routes.links()[link].source;
            if (candidates_.candidate_at(node) >= 0 || candidates_.is_installed(node))
                ahead = {ahead.place, ahead.place, {}, clear};
        }
    }

    bool find_heads(int level, double most) {
        PathLevel& here = paths[level];
        const auto rest = [&](int path) { return paths[level - 1].head[here.tail[path]]; };
        if (!here.for_each(control_, [&](int path) {
                here.head[path] = look_up(level - 1, here.link[path], rest(path));
            }))
            return false;
        for (int path = 0; path < here.size() && total_ <= most; ++path) {
            if (path % 8192 == 0 && control_.stopped())
                return false;
            if (here.head[path] < 0)
                here.head[path] = prefixed(level - 1, here.link[path], rest(path));
        }
        return true;
    }

    // Returns the path of a link and then `tail`. It is added if new, after any new heads of it.
    int prefixed(int level, int link, int tail) {
        int path = 0;
        for (; level > 0 && (path = look_up(level, link, tail)) < 0; --level) {
            missing_.push_back(tail);
            tail = paths[level - 1].head[tail];
            path = 0;
        }
        for (; !missing_.empty(); missing_.pop_back(), ++total_) {
            const int added = paths[++level].size();
            resize(level, added + 1);
            enter(level, added, link, missing_.back());
            paths[level].head[added] = std::exchange(path, added);
        }
        return path;
    }

    const Model& model_;
    const Candidates& candidates_;
    Control& control_;
    double total_ = 0;
    std::vector<int> of_link_;
    std::vector<std::vector<Kin>> kin_; // by level and path
    std::vector<int> missing_;
};

} // namespace

std::optional<Subpaths> find_subpaths(const Model& model, const Candidates& candidates, double most,
                                      Control& control) {
    const Routes& routes = model.routes();
    // Paths are numbered by ints.
    most = std::max(static_cast<double>(routes.links().size()), std::min(1e9, most));
    for (int longest = routes.nodes(); !control.stopped(); longest = (longest + 1) / 2)
        if (SubpathFinder finder(model, candidates, control); finder.find(longest, most))
            return std::move(finder.paths);
    return std::nullopt;
}

} // namespace waveplace
