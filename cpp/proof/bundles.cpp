#include "proof/bundles.h"

#include "support/probability.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

namespace waveplace {
namespace {

constexpr double largest_weight = 100;

// The chance that the run of stops first..last strikes: what the segment around it blocks beyond
// its shorter runs. It is never negative, since -log(success) is convex in a segment's load.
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

class Bundler {
public:
    std::vector<Bundle> bundles;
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
        Bundle& bundle = bundle_of(route);
        for (int head = 0; head < size; ++head)
            for (int tail = 0; tail < size; ++tail)
                bundle.blocked[(head * size) + tail] += weight * either(heads_[head], tails_[tail]);
        bundle.whole += weight * (1 - heads_.back()) * (1 - tails_.back()) * capped(1, size);
        bundle.traffic += weight;
    }

private:
    Bundle& bundle_of(const RouteStops& route) {
        key_.assign(route.inner_links().begin(), route.inner_links().end());
        key_.push_back(route.candidates().front());
        const auto [entry, is_new] = index_.try_emplace(key_, bundles.size());
        if (is_new) {
            const int size = route.size();
            Bundle& bundle = bundles.emplace_back();
            bundle.candidates = route.candidates();
            bundle.blocked.resize(static_cast<std::size_t>(size) * size);
            bundle.inner.reserve(static_cast<std::size_t>(size - 1) * std::max(0, size - 2) / 2);
            for (int last = 2; last < size; ++last)
                for (int first = 2; first <= last; ++first)
                    bundle.inner.push_back(hazard(route, first, last));
            bytes += 250 + (8 * static_cast<double>(bundle.blocked.size() + bundle.inner.size() +
                                                    key_.size()));
        }
        return bundles[entry->second];
    }

    std::unordered_map<std::vector<int>, std::size_t, HashLinks> index_;
    std::vector<int> key_;
    std::vector<double> heads_, tails_;
};

} // namespace

std::optional<std::vector<Bundle>> bundle_routes(const Model& model, const Candidates& candidates,
                                                 double unit, double most_bytes, Control& control) {
    const Routes& routes = model.routes();
    // Routes seldom merge enough to fall below half the size of their own tables.
    const std::vector<double> routes_by_stops = count_routes_by_stops(routes, candidates);
    double likely_bytes = 0;
    for (int stops = 0; stops < std::ssize(routes_by_stops); ++stops)
        likely_bytes += 6 * routes_by_stops[stops] * stops * stops;
    if (likely_bytes > most_bytes)
        return std::nullopt;

    Bundler bundler;
    RouteStops route(model, candidates);
    for (const Tree& tree : routes.trees())
        for (int start = 1; start < std::ssize(tree); ++start) {
            if (bundler.bytes > most_bytes || (start % 64 == 1 && control.stopped()))
                return std::nullopt;
            if (tree[start].traffic > 0) {
                route.follow(tree, start);
                bundler.add(route, tree[start].traffic / routes.total_traffic() / unit);
            }
        }

    for (Bundle& bundle : bundler.bundles)
        for (double& strikes : bundle.inner)
            strikes = std::min(strikes, largest_weight / bundle.traffic);
    return std::move(bundler.bundles);
}

} // namespace waveplace
