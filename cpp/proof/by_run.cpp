#include "proof/relaxation.h"

#include "proof/humps.h"
#include "proof/pair_index.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace waveplace {
namespace {

// Every stretch of consecutive links on any route, held once. Its run is its inner nodes. Path 0
// is empty, and each path comes after those inside it. Under the built-in rules for shortest
// routes there are about as many paths as routes.
struct Subpaths {
    // What a path takes at the peak, with the index's slack and every array that weighs it.
    static constexpr double bytes_each = 80;

    std::vector<std::pair<int, int>> parts; // the path without its first link, and that link
    std::vector<int> head{0};               // the path without its last link
    // Of the routes that are this path: the share that gets through if every candidate converts.
    std::vector<double> traffic{0};

    [[nodiscard]] int size() const { return static_cast<int>(head.size()); }
    [[nodiscard]] int tail(int path) const { return parts[path].first; }
    [[nodiscard]] int link(int path) const { return parts[path].second; }

    // Takes only the last `longest` links of each route, and no hump. Returns false if there are
    // more than `most` paths, or if the control stopped it.
    bool gather(const Model& model, const Candidates& candidates, int longest, double most,
                Control& control) {
        struct Onward {
            int path = 0, links = 0;
            Segment segment;  // as far as the next node that may convert
            double clear = 1; // from that node on
            HumpWatch watch;
            int safe_path = 0; // from the earliest node that may convert with no hump beyond it
        };
        const Routes& routes = model.routes();
        PairIndex index(std::min(routes.steps(), static_cast<std::size_t>(most)));
        std::vector<Onward> aheads;
        for (const Tree& tree : routes.trees()) {
            aheads.assign(tree.size() + 1, {});
            for (std::size_t at = 1; at < tree.size(); ++at) {
                const Step& step = tree[at];
                Onward& ahead = aheads[at] = aheads[step.next];
                if (ahead.watch.cross(model.optics().link_wavelengths[step.link]))
                    ahead.path = ahead.safe_path;
                else if (++ahead.links <= longest)
                    ahead.path = prefixed(index, ahead.path, step.link);
                ahead.segment = model.extended(ahead.segment, step.link);
                const double clear = ahead.clear * (1 - model.segment_blocking(ahead.segment));
                traffic[ahead.path] += clear * step.traffic / routes.total_traffic();
                const int node = routes.links()[step.link].source;
                if (candidates.candidate_at(node) >= 0 || candidates.is_installed(node)) {
                    ahead.segment = {};
                    ahead.clear = clear;
                    ahead.safe_path = ahead.path;
                }
                if (size() > most)
                    return false;
            }
            if (control.stopped())
                return false;
        }
        parts = std::move(index.pairs);
        return true;
    }

private:
    // Returns the path of a link and then `rest`. It is added if new, after any new heads of it.
    int prefixed(PairIndex& index, int rest, int first) {
        int path = 0;
        for (; (path = index.find({rest, first})) == 0; rest = head[rest]) {
            missing_.push_back(rest);
            if (rest == 0)
                break;
        }
        for (; !missing_.empty(); missing_.pop_back()) {
            head.push_back(path);
            traffic.push_back(0);
            path = index.add({missing_.back(), first});
        }
        return path;
    }

    std::vector<int> missing_;
};

// The runs are ordered by tier, and within a tier by where they start and then end on the route.
// A run's tier rises with x(run) + √(blocking of its path). At a whole placement that puts all runs
// without a converter first, which makes the bound exact there. The second term puts last the runs
// that block so much that a good placement will cover them anyway.
constexpr int tiers_a_converter = 8;
constexpr int run_tiers = 2 * tiers_a_converter; // runs that hold two converters are left out

struct Hazards {
    std::vector<double> strikes;     // by path: p
    std::vector<std::uint8_t> tiers; // `run_tiers` for a path that is left out
};

Hazards find_hazards(const Model& model, const Candidates& candidates, const Subpaths& paths,
                     std::span<const double> x) {
    Hazards hazards{std::vector<double>(paths.size()),
                    std::vector<std::uint8_t>(paths.size(), run_tiers)};
    std::vector<Segment> segments(paths.size());
    std::vector<double> blocking(paths.size());
    std::vector<float> shares(paths.size(), -1); // x(run); negative while it holds no candidate
    for (int path = 1; path < paths.size(); ++path) {
        const int tail = paths.tail(path);
        const int head = paths.head[path];
        segments[path] = model.extended(segments[tail], paths.link(path));
        blocking[path] = model.segment_blocking(segments[path]);
        if (tail == 0)
            continue;
        const int node = model.routes().links()[paths.link(path)].target;
        float& share = shares[path] = candidates.is_installed(node) ? 2 : shares[tail];
        if (const int candidate = candidates.candidate_at(node); candidate >= 0)
            share = std::max(share, 0.0F) + static_cast<float>(x[candidate]);
        if (share < 0 || share >= 2)
            continue;
        hazards.strikes[path] =
            hazard(blocking[path], blocking[head], blocking[tail], blocking[paths.tail(head)]);
        const double rank = share + std::min(0.99, std::sqrt(blocking[path]));
        hazards.tiers[path] = std::min(run_tiers - 1, static_cast<int>(rank * tiers_a_converter));
    }
    return hazards;
}

// Returns each path's weight in units: the traffic for which its hazard is the first to strike.
// Empty if the control stopped it.
std::vector<double> weigh_runs(Subpaths& paths, Hazards hazards, double unit, Control& control) {
    // By path, in the tier at hand: that a hazard which starts at its first link strikes; and the
    // traffic still going at that link, on routes that end with the path, and that hold it at all.
    std::vector<double> at_start(paths.size()), ending(paths.traffic), passing(paths.size());
    std::vector<double>& weights = hazards.strikes; // each p is replaced once it has been used
    const auto pass_on = [&](int path) {
        ending[paths.tail(path)] += ending[path] * (1 - at_start[path]);
        passing[paths.head[path]] += passing[path] += ending[path];
    };
    for (int path = paths.size() - 1; path > 0; --path) {
        pass_on(path);
        if (weights[path] * passing[path] > largest_run_weight * unit)
            weights[path] = largest_run_weight * unit / passing[path];
    }
    for (int tier = 0; tier < run_tiers; ++tier) {
        if (control.stopped())
            return {};
        std::vector<double>& clear = passing; // borrowed: that no hazard of the tier strikes
        clear[0] = 1;
        for (int path = 1; path < paths.size(); ++path) {
            const double strikes = hazards.tiers[path] == tier ? weights[path] : 0;
            at_start[path] = either(at_start[paths.head[path]], strikes);
            clear[path] = clear[paths.tail(path)] * (1 - at_start[path]);
            ending[path] = paths.traffic[path];
            paths.traffic[path] *= clear[path];
        }
        std::fill(passing.begin(), passing.end(), 0);
        for (int path = paths.size() - 1; path > 0; --path) {
            pass_on(path);
            if (hazards.tiers[path] == tier)
                weights[path] *= (1 - at_start[paths.head[path]]) * passing[path] / unit;
        }
    }
    return std::move(weights);
}

// The bound is Σ weight(run) · max(0, 1 − x(run)). Runs that end at one candidate form a tree, in
// which each run adds a candidate to its parent.
class RunRelaxation final : public Relaxation {
public:
    RunRelaxation(const Routes& routes, const Candidates& candidates, double unit, int groups,
                  std::span<const double> near)
        : Relaxation(routes, candidates, unit, groups), forests_(groups, std::vector<Run>(1)) {
        check(near);
    }

    void plant(const Routes& routes, const Candidates& candidates, const Subpaths& paths,
               const std::vector<double>& weights) {
        // Most runs weigh next to nothing. Those dropped cannot lower the bound by more than this
        // many units, and in practice lower it by far less.
        constexpr double most_dropped = 0.01;
        std::vector<char> kept(paths.size());
        for (int path = paths.size() - 1; path > 0; --path)
            if (kept[path] != 0 || weights[path] > most_dropped / paths.size())
                kept[path] = kept[paths.tail(path)] = 1;

        // Paths through the same candidates are one run.
        PairIndex index;
        std::vector<int> run_of(paths.size());
        std::vector<std::pair<int, int>> places(1); // by run: its group, and its index there
        for (int path = 1; path < paths.size(); ++path) {
            if (kept[path] == 0 || paths.tail(path) == 0)
                continue;
            const int parent = run_of[paths.tail(path)];
            const int candidate = candidates.candidate_at(routes.links()[paths.link(path)].target);
            int& run = run_of[path] = candidate < 0 ? parent : index.find({parent, candidate});
            if (candidate >= 0 && run == 0) {
                run = index.add({parent, candidate});
                const int group = parent == 0 ? group_of(candidate) : places[parent].first;
                places.emplace_back(group, static_cast<int>(forests_[group].size()));
                forests_[group].push_back({places[parent].second, candidate});
            }
            forests_[places[run].first][places[run].second].weight += weights[path];
        }
        runs_ = places.size();
    }

private:
    struct Run {
        int parent = 0; // run 0 is empty
        int candidate = 0;
        double weight = 0;
    };

    double cut_group(int group, std::span<const double> x, std::span<double> slope) const override {
        const std::vector<Run>& runs = forests_[group];
        std::vector<double> shares(runs.size()), longer(runs.size());
        for (std::size_t run = 1; run < runs.size(); ++run)
            shares[run] = shares[runs[run].parent] + x[runs[run].candidate];
        for (std::size_t run = runs.size() - 1; run > 0; --run)
            if (shares[run] < 1 - 1e-7) { // as good as a whole converter, it would add nothing
                const double weight = longer[run] + runs[run].weight;
                slope[runs[run].candidate] += weight;
                longer[runs[run].parent] += weight;
            }
        return longer[0];
    }

    std::vector<std::vector<Run>> forests_; // by group
};

} // namespace

std::unique_ptr<Relaxation> relax_by_run(const Model& model, const Candidates& candidates,
                                         double unit, int groups, double most_bytes,
                                         std::span<const double> near, Control& control) {
    require(most_bytes > 0, "most_bytes must be positive");
    const Routes& routes = model.routes();
    auto relaxation = std::make_unique<RunRelaxation>(routes, candidates, unit, groups, near);
    // Paths are numbered by ints. Those of single links always fit.
    const double most_paths = std::max(static_cast<double>(routes.links().size()) + 1,
                                       std::min(1e9, most_bytes / Subpaths::bytes_each));
    Subpaths paths;
    for (int longest = routes.nodes();
         !paths.gather(model, candidates, longest, most_paths, control);
         longest = (longest + 1) / 2) {
        if (control.stopped())
            return nullptr;
        paths = {};
    }
    const std::vector<double> weights =
        weigh_runs(paths, find_hazards(model, candidates, paths, near), unit, control);
    if (weights.empty())
        return nullptr;
    relaxation->plant(routes, candidates, paths, weights);
    return relaxation;
}

} // namespace waveplace
