#include "proof/merged_routes.h"

#include "proof/pair_index.h"
#include "proof/relaxation.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <span>
#include <utility>

namespace waveplace {
namespace {

// One tree's steps, sorted by the last candidate on their way. Each comes after its next one.
class StepsByLastCandidate {
public:
    void sort(const Routes& routes, const Candidates& candidates, const Tree& tree) {
        std::vector<int> last(tree.size(), -1);
        starts_.assign(candidates.size() + 3, 0);
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const int here = candidates.candidate_at(routes.links()[tree[at].link].source);
            last[at] = last[tree[at].next] >= 0 ? last[tree[at].next] : here;
            ++starts_[last[at] + 3];
        }
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        steps_.resize(tree.size());
        for (int at = 1; at < std::ssize(tree); ++at)
            steps_[starts_[last[at] + 2]++] = at;
    }

    [[nodiscard]] std::span<const int> operator[](std::size_t last) const {
        return std::span(steps_).subspan(starts_[last + 1], starts_[last + 2] - starts_[last + 1]);
    }

private:
    std::vector<int> steps_, starts_;
};

// Builds one family, a destination at a time.
class FamilyMerger {
public:
    FamilyMerger(const Model& model, const Candidates& candidates, double unit, int last)
        : model_(model), candidates_(candidates), route_(model, candidates), last_(last),
          scale_(1 / model.routes().total_traffic() / unit) {}

    // Adds the routes from these steps, and returns about how many more bytes the family takes.
    std::size_t add(const Tree& tree, std::span<const int> steps) {
        states_.resize(std::max(states_.size(), tree.size()));
        bundles_.clear();
        lost_.clear();
        for (const int at : steps) {
            const auto [next, link, traffic] = tree[at];
            if (candidate_at(link) == last_) {
                states_[at] = leaving(tree, at);
                continue;
            }
            if (!states_[next].has_stopped)
                stop(tree[next].link, states_[next]);
            State& here = states_[at] = states_[next];
            here.has_stopped = false;
            here.segment = model_.extended(here.segment, link);
            here.entry = here.is_split ? here.entry : here.segment;
            here.blocking = model_.segment_blocking(here.segment);
            const int known = stretches_.find({here.stretch, link});
            here.stretch = known != 0 ? known : stretches_.add({here.stretch, link});
            const double weight = traffic * here.clear * (1 - here.blocking) * scale_;
            if (weight > 0 && !set_hump_aside(tree, at, weight))
                add_route(here, weight);
        }
        for (const Bundle& bundle : bundles_)
            if (bundle.traffic > 0)
                merge(bundle);
        return std::exchange(new_bytes_, 0);
    }

    RouteFamily finish() {
        // By path: the traffic on it and on those that end with it, and how many have any.
        std::vector<double> passing(paths_.size());
        std::vector<std::size_t> count(paths_.size());
        for (auto at = std::ssize(paths_) - 1; at >= 0; --at) {
            passing[at] += paths_[at].merged.traffic;
            count[at] += passing[at] > 0 ? 1 : 0;
            if (at > 0) {
                passing[paths_[at].parent] += passing[at];
                count[paths_[at].parent] += count[at];
            }
        }
        family_.merged.resize(paths_.empty() ? 0 : count[0]);
        std::vector<std::size_t> next_free(paths_.size());
        for (std::size_t at = 0; at < paths_.size(); ++at) {
            if (count[at] == 0)
                continue;
            for (double& strikes : paths_[at].merged.inner)
                strikes = std::min(strikes, largest_run_weight / passing[at]);
            const std::size_t place = next_free[paths_[at].parent];
            next_free[paths_[at].parent] += count[at];
            next_free[at] = place + 1;
            family_.merged[place] = std::move(paths_[at].merged);
        }
        return std::move(family_);
    }

private:
    struct Stop {
        Segment segment; // from the path's first candidate
        double blocking = 0;
    };
    // From some candidate to the last one.
    struct Path {
        MergedRoutes merged;
        int parent = 0;
        // Its candidates, until an installed converter ends the list or nearly all calls are lost.
        std::vector<Stop> stops{Stop{}};
        bool is_whole = true; // neither happens
    };
    // The routes to the present destination that take one path.
    struct Bundle {
        int path = 0;
        int parent = -1;
        std::size_t lost = 0; // where `lost_` holds what its heads block
        Segment exit;         // from the last candidate to the next converter or the destination
        Stop through;         // from the first candidate to there
        double longest_tail = 0;
        double traffic = 0, whole = 0;
    };
    // What lies ahead of a step.
    struct State {
        int bundle = -1;
        int stretch = 0;       // the links as far as the last candidate
        Segment segment;       // as far as the next node that may convert
        double blocking = 0;   // of that segment
        double clear = 1;      // from that node on, if every candidate converts
        Segment entry;         // the segment that ends at the next candidate
        bool is_split = false; // an installed converter comes before that candidate
        // Whether all this is for the calls that arrive here, and not for those that start here.
        bool has_stopped = false;
    };

    [[nodiscard]] int node_of(int link) const { return model_.routes().links()[link].source; }
    [[nodiscard]] int candidate_at(int link) const {
        return candidates_.candidate_at(node_of(link));
    }

    [[nodiscard]] Stop joined(const Segment& a, const Segment& b) const {
        const Segment both{either(a.busy, b.busy), a.length + b.length,
                           std::max(a.missing, b.missing)};
        return {both, model_.segment_blocking(both)};
    }

    // The state of a step at the last candidate.
    [[nodiscard]] State leaving(const Tree& tree, int at) const {
        State state;
        for (bool is_first = true; at != 0; is_first = false) {
            Segment segment;
            do {
                segment = model_.extended(segment, tree[at].link);
                at = tree[at].next;
            } while (at != 0 && !candidates_.is_installed(node_of(tree[at].link)));
            state.clear *= 1 - model_.segment_blocking(segment);
            state.segment = is_first ? segment : state.segment;
        }
        return state;
    }

    // Takes in the node where a link starts, once some route proves to pass through it.
    void stop(int link, State& state) {
        state.has_stopped = true;
        const int candidate = candidate_at(link);
        if (candidate < 0 && !candidates_.is_installed(node_of(link)))
            return;
        if (candidate >= 0)
            state.bundle = new_bundle(candidate, state);
        state.clear *= 1 - state.blocking;
        state.segment = {};
        state.is_split = candidate < 0;
    }

    int new_bundle(int candidate, const State& state) {
        path_of_.resize(stretches_.pairs.size(), -1);
        if (path_of_[state.stretch] < 0) {
            path_of_[state.stretch] = static_cast<int>(paths_.size());
            paths_.push_back(new_path(candidate, state));
        }
        Bundle bundle;
        bundle.path = path_of_[state.stretch];
        bundle.parent = state.bundle;
        bundle.lost = lost_.size();
        bundle.exit = state.bundle < 0 ? state.segment : bundles_[state.bundle].exit;
        if (state.bundle >= 0)
            bundle.longest_tail = hazard_to_exit(state.entry, bundles_[state.bundle]);
        const Path& path = paths_[bundle.path];
        bundle.through = joined(path.stops.back().segment, bundle.exit);
        lost_.resize(lost_.size() + path.merged.size);
        bundles_.push_back(bundle);
        return static_cast<int>(bundles_.size() - 1);
    }

    Path new_path(int candidate, const State& state) {
        Path path;
        path.merged.candidate = candidate;
        path.merged.size = 1;
        if (state.bundle < 0)
            return path;
        path.parent = bundles_[state.bundle].path;
        const Path& parent = paths_[path.parent];
        path.merged.size += parent.merged.size;
        path.merged.inner.reserve(parent.stops.size() - 1);
        for_each_head(state.entry, parent,
                      [&](double strikes) { path.merged.inner.push_back(strikes); });
        path.is_whole = parent.is_whole && !state.is_split;
        path.stops.reserve(parent.stops.size() + 1);
        for (const Stop& next :
             std::span(parent.stops).first(state.is_split ? 1 : parent.stops.size())) {
            path.stops.push_back(joined(state.segment, next.segment));
            if (is_hopeless(path.stops.back().blocking)) {
                path.is_whole = false;
                break;
            }
        }
        new_bytes_ += sizeof(Path) + (sizeof(double) * path.merged.inner.size());
        return path;
    }

    // Visits the hazards of the runs from a path's first candidate, for calls that come by `entry`.
    template <class Visit>
    void for_each_head(const Segment& entry, const Path& path, Visit visit) const {
        double left = model_.segment_blocking(entry);
        for (std::size_t at = 1; at < path.stops.size(); ++at) {
            const double both = joined(entry, path.stops[at].segment).blocking;
            visit(hazard(both, left, path.stops[at].blocking, path.stops[at - 1].blocking));
            left = both;
        }
    }

    // The hazard of the run of all a bundle's candidates.
    [[nodiscard]] double hazard_to_exit(const Segment& entry, const Bundle& bundle) const {
        const Path& path = paths_[bundle.path];
        if (!path.is_whole)
            return 0;
        return hazard(joined(entry, bundle.through.segment).blocking,
                      joined(entry, path.stops.back().segment).blocking, bundle.through.blocking,
                      path.stops.back().blocking);
    }

    bool set_hump_aside(const Tree& tree, int start, double weight) {
        if (!model_.wavelengths_differ())
            return false;
        route_.follow(tree, start);
        route_.measure();
        std::optional<HumpedRoute> hump = find_hump(route_, weight);
        if (!hump)
            return false;
        new_bytes_ += sizeof(Path) + (sizeof(double) * hump->hazards.size());
        family_.humped.push_back(std::move(*hump));
        return true;
    }

    void add_route(const State& state, double weight) {
        Bundle& bundle = bundles_[state.bundle];
        const Path& path = paths_[bundle.path];
        const double most = largest_run_weight / weight;
        double* lost = &lost_[bundle.lost];
        double heads = 0;
        for_each_head(state.entry, path, [&](double strikes) {
            heads = either(heads, std::min(strikes, most));
            *++lost += weight * heads;
        });
        for (auto length = std::ssize(path.stops); length < path.merged.size; ++length)
            *++lost += weight * heads;
        bundle.whole += weight * (1 - heads) * std::min(hazard_to_exit(state.entry, bundle), most);
        bundle.traffic += weight;
    }

    void merge(const Bundle& bundle) {
        MergedRoutes& merged = paths_[bundle.path].merged;
        const std::size_t size = merged.size;
        tails_.assign(size, 0);
        std::size_t length = size;
        for (const Bundle* each = &bundle; each->parent >= 0; each = &bundles_[each->parent])
            tails_[--length] = std::min(each->longest_tail, largest_run_weight / bundle.traffic);
        for (length = 1; length < size; ++length)
            tails_[length] = either(tails_[length - 1], tails_[length]);

        const auto lost = std::span(lost_).subspan(bundle.lost, size);
        if (merged.lost.empty()) {
            merged.lost.assign(lost.begin(), lost.end());
            merged.tails = tails_;
            new_bytes_ += 2 * sizeof(double) * size;
        } else {
            if (!merged.tails.empty()) {
                const auto first = std::exchange(merged.lost, std::vector<double>(size * size));
                add_to_table(merged.traffic, first, std::exchange(merged.tails, {}), merged.lost);
                new_bytes_ += sizeof(double) * size * size;
            }
            add_to_table(bundle.traffic, lost, tails_, merged.lost);
        }
        merged.traffic += bundle.traffic;
        merged.whole += bundle.whole * (1 - tails_.back());
    }

    static void add_to_table(double traffic, std::span<const double> lost,
                             std::span<const double> tails, std::vector<double>& table) {
        double* entry = table.data();
        for (const double at_heads : lost)
            for (const double strikes : tails)
                *entry++ += at_heads + ((traffic - at_heads) * strikes);
    }

    const Model& model_;
    const Candidates& candidates_;
    RouteStops route_;
    int last_;
    double scale_;
    RouteFamily family_;
    std::size_t new_bytes_ = 0;
    PairIndex stretches_;      // each is the stretch without its first link, and that link
    std::vector<int> path_of_; // by stretch
    std::vector<Path> paths_;  // each after its parent
    // For the present destination.
    std::vector<State> states_; // by step
    std::vector<Bundle> bundles_;
    std::vector<double> lost_, tails_;
};

} // namespace

std::optional<std::vector<RouteFamily>> merge_routes(const Model& model,
                                                     const Candidates& candidates, double unit,
                                                     double most_bytes, Control& control) {
    const Routes& routes = model.routes();
    const std::vector<Tree>& trees = routes.trees();
    std::vector<StepsByLastCandidate> steps(trees.size());
    if (!parallel_for(trees.size(), control, [&](std::size_t tree, int) {
            steps[tree].sort(routes, candidates, trees[tree]);
        }))
        return std::nullopt;

    std::vector<RouteFamily> families(candidates.size());
    std::atomic<std::size_t> bytes = 0;
    const auto must_stop = [&] {
        return static_cast<double>(bytes) > most_bytes || control.stopped();
    };
    parallel_for(families.size(), control, [&](std::size_t last, int) {
        FamilyMerger merger(model, candidates, unit, static_cast<int>(last));
        for (std::size_t tree = 0; tree < trees.size(); ++tree) {
            if (steps[tree][last].size() < 2)
                continue;
            if (must_stop())
                return;
            bytes += merger.add(trees[tree], steps[tree][last]);
        }
        families[last] = merger.finish();
    });
    if (must_stop())
        return std::nullopt;
    return families;
}

} // namespace waveplace
