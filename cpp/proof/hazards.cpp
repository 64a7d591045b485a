#include "proof/hazards.h"

#include "support/probability.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

namespace waveplace {
namespace {

// In units. One such run rules a placement out, so more would only strain the solver.
constexpr double largest_weight = 100;

// The chance that the run of stops first..last strikes: what the segment around it blocks beyond
// its shorter runs. It is never negative, since -log(success) is convex in a segment's load.
//   1 − p = (1 − both)(1 − within) / ((1 − left)(1 − right))
double hazard(const RouteStops& route, int first, int last) {
    const double both = route.blocking(first - 1, last + 1);
    const double left = route.blocking(first - 1, last);
    const double right = route.blocking(first, last + 1);
    const double within = route.blocking(first, last);
    const double clear = (1 - left) * (1 - right);
    // Where nearly all calls are lost already, the quotient would be rounding error.
    if (1 - within < 1e-5 || clear <= 0)
        return 0;
    return std::clamp((either(both, within) - either(left, right)) / clear, 0.0, 1.0);
}

struct HashLinks {
    std::size_t operator()(const std::vector<int>& links) const {
        std::uint64_t hash = 0;
        for (const int link : links)
            hash = (hash + link + 1) * 0x9e3779b97f4a7c15;
        return static_cast<std::size_t>(hash ^ (hash >> 32));
    }
};

class RouteMerger {
public:
    std::vector<MergedRoutes> all;
    double bytes = 0;

    // `weight` is the route's share of the traffic, in units.
    void add(RouteStops& route, double weight) {
        const int size = route.size();
        if (size == 0)
            return;
        route.measure();
        for (int stop = 0; stop <= size; ++stop)
            weight *= 1 - route.blocking(stop, stop + 1);
        if (weight <= 0)
            return;

        const auto capped = [&](int first, int last) {
            return std::min(hazard(route, first, last), largest_weight / weight);
        };
        heads_.assign(size, 0);
        tails_.assign(size, 0);
        for (int length = 1; length < size; ++length) {
            heads_[length] = either(heads_[length - 1], capped(1, length));
            tails_[length] = either(tails_[length - 1], capped(size + 1 - length, size));
        }
        MergedRoutes& merged = merged_with(route);
        for (int head = 0; head < size; ++head)
            for (int tail = 0; tail < size; ++tail)
                merged.blocked[(head * size) + tail] += weight * either(heads_[head], tails_[tail]);
        merged.whole += weight * (1 - heads_.back()) * (1 - tails_.back()) * capped(1, size);
        merged.traffic += weight;
    }

private:
    MergedRoutes& merged_with(const RouteStops& route) {
        key_.assign(route.inner_links().begin(), route.inner_links().end());
        key_.push_back(route.candidates().front());
        const auto [entry, is_new] = index_.try_emplace(key_, all.size());
        if (is_new) {
            const int size = route.size();
            MergedRoutes& merged = all.emplace_back();
            merged.candidates = route.candidates();
            merged.blocked.resize(static_cast<std::size_t>(size) * size);
            merged.inner.reserve(static_cast<std::size_t>(size - 1) * std::max(0, size - 2) / 2);
            for (int last = 2; last < size; ++last)
                for (int first = 2; first <= last; ++first)
                    merged.inner.push_back(hazard(route, first, last));
            constexpr double overhead = 250; // of four vectors and an entry in the index
            bytes += overhead + (8 * static_cast<double>(merged.blocked.size() +
                                                         merged.inner.size() + key_.size()));
        }
        return all[entry->second];
    }

    std::unordered_map<std::vector<int>, std::size_t, HashLinks> index_;
    std::vector<int> key_;
    std::vector<double> heads_, tails_;
};

} // namespace

std::optional<std::vector<MergedRoutes>> merge_routes(const Model& model,
                                                      const Candidates& candidates, double unit,
                                                      double most_bytes, Control& control) {
    const Routes& routes = model.routes();
    // Routes seldom merge enough to fall below half the size of their own tables.
    const std::vector<double> routes_by_stops = count_routes_by_stops(routes, candidates);
    double likely_bytes = 0;
    for (int stops = 0; stops < std::ssize(routes_by_stops); ++stops)
        likely_bytes += 6 * routes_by_stops[stops] * stops * stops;
    if (likely_bytes > most_bytes)
        return std::nullopt;

    RouteMerger merger;
    RouteStops route(model, candidates);
    for (const Tree& tree : routes.trees())
        for (int start = 1; start < std::ssize(tree); ++start) {
            if (merger.bytes > most_bytes || (start % 64 == 1 && control.stopped()))
                return std::nullopt;
            if (tree[start].traffic > 0) {
                route.follow(tree, start);
                merger.add(route, tree[start].traffic / routes.total_traffic() / unit);
            }
        }

    for (MergedRoutes& merged : merger.all)
        for (double& strikes : merged.inner)
            strikes = std::min(strikes, largest_weight / merged.traffic);
    return std::move(merger.all);
}

} // namespace waveplace
