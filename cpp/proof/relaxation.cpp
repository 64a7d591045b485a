#include "proof/relaxation.h"

#include "support/require.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace waveplace {
namespace {

// Splits the candidates into groups of neighbours, so that each group's cuts are local and sparse.
std::vector<int> group_candidates(const Routes& routes, const Candidates& candidates, int groups) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links()) {
        neighbours[source].push_back(target);
        neighbours[target].push_back(source);
    }
    // Each new centre is the candidate farthest from all earlier ones, and takes the nodes nearest
    // it.
    std::vector<int> hops(routes.nodes(), routes.nodes());
    std::vector<int> group_of(candidates.size());
    for (int group = 0; group < groups && group < candidates.size(); ++group) {
        int centre = candidates.node(0);
        for (int candidate = 0; candidate < candidates.size(); ++candidate)
            if (hops[candidates.node(candidate)] > hops[centre])
                centre = candidates.node(candidate);
        hops[centre] = 0;
        for (std::vector<int> queue{centre}, next; !queue.empty(); queue.swap(next), next.clear())
            for (const int node : queue) {
                if (candidates.candidate_at(node) >= 0)
                    group_of[candidates.candidate_at(node)] = group;
                for (const int other : neighbours[node])
                    if (hops[other] > hops[node] + 1) {
                        hops[other] = hops[node] + 1;
                        next.push_back(other);
                    }
            }
    }
    return group_of;
}

class Cutter {
public:
    Cutter(std::span<const double> x, std::span<double> slope) : x_(x), slope_(slope) {}

    double constant = 0;

    // With the runs in order, and p the chance that each strikes:
    //   weight(run) = traffic · p(run) · ∏ over earlier runs of (1 − p)
    //   constant = Σ weight(run), and slope(candidate) = Σ weight(run) over the runs that hold it
    void add(const MergedRoutes& merged) {
        const int size = static_cast<int>(merged.candidates.size());
        order_runs(merged);
        int head = 0;
        int tail = 0;
        double inner_clear = 1;
        for (const std::uint64_t run : runs_) {
            const int first = static_cast<int>(run & field);
            const int last = first + static_cast<int>((run >> field_bits) & field);
            const double before = merged.blocked[(head * size) + tail];
            double weight = inner_clear;
            if (first > 0 && last < size - 1) {
                const double strikes = merged.inner[(last * (last - 1) / 2) + first - 1];
                weight *= (merged.traffic - before) * strikes;
                inner_clear *= 1 - strikes;
            } else if (last - first == size - 1) {
                weight *= merged.whole;
            } else {
                ++(first == 0 ? head : tail);
                weight *= merged.blocked[(head * size) + tail] - before;
            }
            constant += weight;
            for (int at = first; at <= last; ++at)
                slope_[merged.candidates[at]] += weight;
        }
    }

private:
    static constexpr int field_bits = 16;
    static constexpr std::uint64_t field = (1U << field_bits) - 1;

    // The runs with x(run) < 1, packed as (x(run), length, first) so that one sort orders them
    // and puts each after the runs inside it.
    void order_runs(const MergedRoutes& merged) {
        constexpr double one = 1U << 30;
        const std::size_t size = merged.candidates.size();
        shares_.resize(size);
        for (std::size_t at = 0; at < size; ++at)
            shares_[at] = static_cast<std::uint64_t>(x_[merged.candidates[at]] * one);
        runs_.clear();
        for (std::size_t first = 0; first < size; ++first) {
            std::uint64_t share = 0;
            for (std::size_t last = first; last < size; ++last) {
                share += shares_[last];
                // A run within rounding of a whole converter would add nothing at x.
                if (share >= static_cast<std::uint64_t>(one) - 64)
                    break;
                runs_.push_back((((share << field_bits) | (last - first)) << field_bits) | first);
            }
        }
        std::ranges::sort(runs_);
    }

    std::span<const double> x_;
    std::span<double> slope_;
    std::vector<std::uint64_t> shares_, runs_;
};

} // namespace

std::optional<Relaxation> Relaxation::build(const Model& model, const Candidates& candidates,
                                            double unit, int groups, double most_bytes,
                                            Control& control) {
    require(unit >= 1e-300 && groups >= 1 && groups <= 1024, "bad unit or number of groups");
    auto all = merge_routes(model, candidates, unit, most_bytes, control);
    if (!all)
        return std::nullopt;
    Relaxation relaxation;
    relaxation.candidates_ = candidates.size();
    relaxation.groups_.resize(groups);
    const std::vector<int> group_of = group_candidates(model.routes(), candidates, groups);
    for (MergedRoutes& merged : *all) {
        relaxation.runs_ += merged.blocked.size() / 2;
        const int middle = merged.candidates[merged.candidates.size() / 2];
        relaxation.groups_[group_of[middle]].push_back(std::move(merged));
    }
    return relaxation;
}

Relaxation::Cuts Relaxation::cut(std::span<const double> x, Control& control) const {
    require(std::ssize(x) == candidates_ &&
                std::ranges::all_of(x, [](double share) { return share >= 0 && share <= 1; }),
            "x must hold a share from 0 to 1 for each candidate");
    constexpr std::size_t runs_worth_threads = 20'000; // fewer are done before a thread starts
    Cuts cuts{std::vector<double>(groups_.size()),
              std::vector<double>(groups_.size() * candidates_)};
    Control one_thread;
    parallel_for(groups_.size(), runs_ < runs_worth_threads ? one_thread : control,
                 [&](std::size_t group, int) {
                     Cutter cutter(x,
                                   std::span(cuts.slope).subspan(group * candidates_, candidates_));
                     for (const MergedRoutes& merged : groups_[group])
                         cutter.add(merged);
                     cuts.constant[group] = cutter.constant;
                 });
    return cuts;
}

} // namespace waveplace
