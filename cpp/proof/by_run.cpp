#include "proof/relaxation.h"

#include "proof/pair_index.h"
#include "proof/subpaths.h"
#include "support/require.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <utility>

namespace waveplace {
namespace {

// What a path takes at the peak, with every array that weighs it, and what each thread adds.
constexpr double bytes_a_path = 56, bytes_a_weigher = 8;

// The runs are ordered by tier, and within a tier by where they start and then end on the route.
// A run's tier rises with x(run) + √(blocking of its path). At a whole placement that puts all runs
// without a converter first, which makes the bound exact there. The second term puts last the runs
// that block so much that a good placement will cover them anyway.
constexpr int tiers_a_converter = 8;
constexpr int run_tiers = 2 * tiers_a_converter; // runs that hold two converters are left out

// Of one level of paths.
struct Hazards {
    std::vector<double> strikes;     // p
    std::vector<std::uint8_t> tiers; // `run_tiers` for a path that is left out
    std::vector<float> weights;      // in units: the traffic for which it is the first to strike
};

// Floats halve the memory. A bound still holds if a weight or a chance to get through is too low.
float rounded_down(double value) {
    return static_cast<float>(value * (1 - 1e-7));
}

std::vector<Hazards> find_hazards(const Model& model, const Candidates& candidates,
                                  const Subpaths& paths, std::span<const double> x,
                                  Control& control) {
    struct Measured {
        Segment segment;
        double blocking = 0;
        double of_tail = 0;
        float share = -1; // x(run); negative while it holds no candidate
    };
    std::vector<Hazards> all(paths.size());
    parallel_for(paths.size(), control, [&](std::size_t level, int) {
        const std::size_t size = paths[level].size();
        all[level] = {std::vector<double>(size), std::vector<std::uint8_t>(size, run_tiers),
                      std::vector<float>(size)};
    });
    std::vector<Measured> shorter(1), measured;
    for (std::size_t level = 1; level < paths.size(); ++level, shorter.swap(measured)) {
        const PathLevel& here = paths[level];
        measured.resize(here.size());
        here.for_each(control, [&](int path) {
            const Measured& tail = shorter[here.tail[path]];
            const Measured& head = shorter[here.head[path]];
            const Segment segment = model.extended(tail.segment, here.link[path]);
            const double blocking = model.segment_blocking(segment);
            float share = tail.share;
            if (const int node = model.routes().links()[here.link[path]].target; level > 1) {
                if (candidates.is_installed(node))
                    share = 2;
                else if (const int candidate = candidates.candidate_at(node); candidate >= 0)
                    share = std::max(share, 0.0F) + static_cast<float>(x[candidate]);
            }
            measured[path] = {segment, blocking, tail.blocking, share};
            if (share < 0 || share >= 2)
                return;
            all[level].strikes[path] = hazard(blocking, head.blocking, tail.blocking, head.of_tail);
            const double rank = share + std::min(0.99, std::sqrt(blocking));
            all[level].tiers[path] =
                std::min(run_tiers - 1, static_cast<int>(rank * tiers_a_converter));
        });
    }
    return all;
}

// Weighs the runs a tier at a time. Each thread needs its own.
class TierWeigher {
public:
    TierWeigher(const Subpaths& paths, std::vector<Hazards>& hazards, double unit, Control& control)
        : paths_(paths), hazards_(hazards), unit_(unit), control_(control), clear_(paths.size()) {}

    // Lowers each hazard that would weigh too much even if it came first.
    void cap() {
        pass_back([](int, int) { return Clear{}; },
                  [&](int level, int path, double passing) {
                      double& strikes = hazards_[level].strikes[path];
                      if (strikes * passing > largest_run_weight * unit_)
                          strikes = largest_run_weight * unit_ / passing;
                  });
    }

    void weigh(int tier) {
        find_clear(tier);
        pass_back([&](int level, int path) { return clear_[level][path]; },
                  [&](int level, int path, double passing) {
                      Hazards& here = hazards_[level];
                      if (here.tiers[path] == tier)
                          here.weights[path] =
                              rounded_down(here.strikes[path] * passing / unit_ *
                                           clear_[level - 1][paths_[level].head[path]].at_start);
                  });
    }

private:
    // The chances that no hazard strikes on a path.
    struct Clear {
        float earlier = 1;  // of the earlier tiers
        float at_start = 1; // of this tier, among those that start at its first link
    };

    void find_clear(int tier) {
        struct Exact {
            double earlier = 1, at_start = 1, earlier_at_start = 1;
        };
        std::vector<Exact> shorter(1), exact;
        clear_[0].resize(1);
        for (std::size_t level = 1; level < paths_.size() && !control_.stopped(); ++level) {
            const PathLevel& here = paths_[level];
            const Hazards& hazards = hazards_[level];
            exact.resize(std::max<std::size_t>(exact.size(), here.size()));
            clear_[level].resize(here.size());
            for (int path = 0; path < here.size(); ++path) {
                Exact now = shorter[here.head[path]];
                const double strikes = hazards.strikes[path];
                now.at_start *= 1 - (strikes * static_cast<int>(hazards.tiers[path] == tier));
                now.earlier_at_start *=
                    1 - (strikes * static_cast<int>(hazards.tiers[path] < tier));
                now.earlier = shorter[here.tail[path]].earlier * now.earlier_at_start;
                exact[path] = now;
                clear_[level][path] = {rounded_down(now.earlier), rounded_down(now.at_start)};
            }
            shorter.swap(exact);
        }
    }

    // Calls visit(level, path, the traffic that is still going at the path's first link).
    template <class ClearOf, class Visit>
    void pass_back(ClearOf clear_of, Visit visit) {
        struct Going {
            double ending = 0;  // on routes that end with the path
            double passing = 0; // on those that go further
        };
        std::vector<Going> going(paths_.back().size()), shorter;
        for (int level = static_cast<int>(paths_.size()) - 1; level > 0 && !control_.stopped();
             --level) {
            const PathLevel& here = paths_[level];
            shorter.assign(paths_[level - 1].size(), {});
            for (int path = 0; path < here.size(); ++path) {
                const Clear clear = clear_of(level, path);
                const double ending = going[path].ending + (here.traffic[path] * clear.earlier);
                const double passing = going[path].passing + ending;
                shorter[here.tail[path]].ending += ending * clear.at_start;
                shorter[here.head[path]].passing += passing;
                visit(level, path, passing);
            }
            going.swap(shorter);
        }
    }

    const Subpaths& paths_;
    std::vector<Hazards>& hazards_;
    double unit_;
    Control& control_;
    std::vector<std::vector<Clear>> clear_; // by level and path
};

// The bound is Σ weight(run) · max(0, 1 − x(run)). Runs that end at one candidate form a tree, in
// which each run adds a candidate to its parent.
class RunRelaxation final : public Relaxation {
public:
    RunRelaxation(const Routes& routes, const Candidates& candidates, double unit, int groups,
                  std::span<const double> near)
        : Relaxation(routes, candidates, unit, groups), forests_(groups, std::vector<Run>(1)) {
        check(near);
    }

    // Leaves out the runs that weigh no more than `least`, unless a longer one needs them.
    void plant(const Routes& routes, const Candidates& candidates, const Subpaths& paths,
               const std::vector<Hazards>& hazards, double least, Control& control) {
        std::vector<std::vector<int>> kept(paths.size());
        std::vector<char> needed(paths.back().size()), shorter;
        for (std::size_t level = paths.size() - 1; level > 1; --level, needed.swap(shorter)) {
            shorter.assign(paths[level - 1].size(), 0);
            for (int path = 0; path < paths[level].size(); ++path)
                if (needed[path] != 0 || hazards[level].weights[path] > least) {
                    kept[level].push_back(path);
                    shorter[paths[level].tail[path]] = 1;
                }
        }

        // Paths through the same candidates are one run.
        PairIndex index;
        std::vector<std::pair<int, int>> places(1); // by run: its group, and its index there
        std::vector<int> run_of_tail(routes.links().size()), run_of;
        for (std::size_t level = 2; level < paths.size() && !control.stopped(); ++level) {
            run_of.resize(paths[level].size());
            for (const int path : kept[level]) {
                const int parent = run_of_tail[paths[level].tail[path]];
                const int candidate =
                    candidates.candidate_at(routes.links()[paths[level].link[path]].target);
                int& run = run_of[path] = candidate < 0 ? parent : index.find({parent, candidate});
                if (candidate >= 0 && run == 0) {
                    run = index.add({parent, candidate});
                    const int group = parent == 0 ? group_of(candidate) : places[parent].first;
                    places.emplace_back(group, static_cast<int>(forests_[group].size()));
                    forests_[group].push_back({places[parent].second, candidate});
                }
                forests_[places[run].first][places[run].second].weight +=
                    hazards[level].weights[path];
            }
            run_of_tail.swap(run_of);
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
    const auto paths = find_subpaths(model, candidates, most_bytes / bytes_a_path, control);
    if (!paths)
        return nullptr;
    double count = 0;
    for (const PathLevel& level : *paths)
        count += level.size();

    std::vector<Hazards> hazards = find_hazards(model, candidates, *paths, near, control);
    TierWeigher(*paths, hazards, unit, control).cap();
    const double spare = std::max(0.0, (most_bytes / count) - bytes_a_path) / bytes_a_weigher;
    const int weighers = static_cast<int>(std::min<double>(1 + spare, control.threads()));
    std::atomic<int> next_tier = 0;
    parallel_for(std::min(weighers, run_tiers), control, [&](std::size_t, int) {
        TierWeigher weigher(*paths, hazards, unit, control);
        for (int tier = next_tier++; tier < run_tiers; tier = next_tier++)
            weigher.weigh(tier);
    });
    if (control.stopped())
        return nullptr;
    // Most runs weigh next to nothing. Those dropped cannot lower the bound by more than this many
    // units, and in practice lower it by far less.
    constexpr double most_dropped = 0.01;
    relaxation->plant(routes, candidates, *paths, hazards, most_dropped / count, control);
    return control.stopped() ? nullptr : std::move(relaxation);
}

} // namespace waveplace
