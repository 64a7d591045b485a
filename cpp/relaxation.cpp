#include "relaxation.h"

#include "probability.h"
#include "require.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>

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

// Splits the sites into groups of neighbours, so that each group's cuts are local and sparse.
std::vector<int> group_sites(const Routes& routes, const Sites& sites, int groups) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links()) {
        neighbours[source].push_back(target);
        neighbours[target].push_back(source);
    }
    // Each new centre is the site farthest from all earlier ones, and takes the nodes nearest it.
    std::vector<int> hops(routes.nodes(), routes.nodes());
    std::vector<int> group_of(sites.size());
    for (int group = 0; group < groups && group < sites.size(); ++group) {
        int centre = sites.node(0);
        for (int site = 0; site < sites.size(); ++site)
            if (hops[sites.node(site)] > hops[centre])
                centre = sites.node(site);
        hops[centre] = 0;
        for (std::vector<int> queue{centre}, next; !queue.empty(); queue.swap(next), next.clear())
            for (const int node : queue) {
                if (sites.site_at(node) >= 0)
                    group_of[sites.site_at(node)] = group;
                for (const int other : neighbours[node])
                    if (hops[other] > hops[node] + 1) {
                        hops[other] = hops[node] + 1;
                        next.push_back(other);
                    }
            }
    }
    return group_of;
}

} // namespace

class Relaxation::Bundler {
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
        key_.push_back(route.sites().front());
        const auto [entry, is_new] = index_.try_emplace(key_, bundles.size());
        if (is_new) {
            const int size = route.size();
            Bundle& bundle = bundles.emplace_back();
            bundle.sites = route.sites();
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

class Relaxation::Cutter {
public:
    Cutter(std::span<const double> x, std::span<double> slope) : x_(x), slope_(slope) {}

    double constant = 0;

    void add(const Bundle& bundle) {
        const int size = static_cast<int>(bundle.sites.size());
        order_runs(bundle);
        int head = 0;
        int tail = 0;
        double inner_clear = 1;
        for (const std::uint64_t run : runs_) {
            const int first = static_cast<int>(run & field);
            const int last = first + static_cast<int>((run >> field_bits) & field);
            const double before = bundle.blocked[(head * size) + tail];
            double weight = inner_clear;
            if (first > 0 && last < size - 1) {
                const double strikes = bundle.inner[(last * (last - 1) / 2) + first - 1];
                weight *= (bundle.traffic - before) * strikes;
                inner_clear *= 1 - strikes;
            } else if (last - first == size - 1) {
                weight *= bundle.whole;
            } else {
                ++(first == 0 ? head : tail);
                weight *= bundle.blocked[(head * size) + tail] - before;
            }
            constant += weight;
            for (int at = first; at <= last; ++at)
                slope_[bundle.sites[at]] += weight;
        }
    }

private:
    static constexpr int field_bits = 16;
    static constexpr std::uint64_t field = (1U << field_bits) - 1;

    // The runs with x(run) < 1, packed as (x(run), length, first) so that one sort orders them
    // and puts each after the runs inside it.
    void order_runs(const Bundle& bundle) {
        constexpr double one = 1U << 30;
        const std::size_t size = bundle.sites.size();
        shares_.resize(size);
        for (std::size_t at = 0; at < size; ++at)
            shares_[at] = static_cast<std::uint64_t>(x_[bundle.sites[at]] * one);
        runs_.clear();
        for (std::size_t first = 0; first < size; ++first) {
            std::uint64_t share = 0;
            for (std::size_t last = first; last < size; ++last) {
                share += shares_[last];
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

std::optional<Relaxation> Relaxation::build(const Model& model, const Sites& sites, double unit,
                                            int groups, double most_bytes, Control& control) {
    require(unit >= 1e-300 && groups >= 1 && groups <= 1024, "bad unit or number of groups");
    const Routes& routes = model.routes();
    // Routes seldom merge enough to fall below half the size of their own tables.
    const std::vector<double> routes_by_stops = count_routes_by_stops(routes, sites);
    double likely_bytes = 0;
    for (int stops = 0; stops < std::ssize(routes_by_stops); ++stops)
        likely_bytes += 6 * routes_by_stops[stops] * stops * stops;
    if (likely_bytes > most_bytes)
        return std::nullopt;

    Bundler bundler;
    RouteStops route(model, sites);
    for (const Tree& tree : routes.trees())
        for (int start = 1; start < std::ssize(tree); ++start) {
            if (bundler.bytes > most_bytes || (start % 64 == 1 && control.stopped()))
                return std::nullopt;
            if (tree[start].traffic > 0) {
                route.follow(tree, start);
                bundler.add(route, tree[start].traffic / routes.total_traffic() / unit);
            }
        }

    Relaxation relaxation;
    relaxation.sites_ = sites.size();
    relaxation.groups_.resize(groups);
    const std::vector<int> group_of = group_sites(routes, sites, groups);
    for (Bundle& bundle : bundler.bundles) {
        for (double& strikes : bundle.inner)
            strikes = std::min(strikes, largest_weight / bundle.traffic);
        relaxation.runs_ += bundle.blocked.size() / 2;
        const int middle = bundle.sites[bundle.sites.size() / 2];
        relaxation.groups_[group_of[middle]].push_back(std::move(bundle));
    }
    return relaxation;
}

Relaxation::Cuts Relaxation::cut(std::span<const double> x, Control& control) const {
    require(std::ssize(x) == sites_ &&
                std::ranges::all_of(x, [](double share) { return share >= 0 && share <= 1; }),
            "x must hold a share from 0 to 1 for each site");
    constexpr std::size_t runs_worth_threads = 20'000;
    Cuts cuts{std::vector<double>(groups_.size()), std::vector<double>(groups_.size() * sites_)};
    Control one_thread;
    parallel_for(groups_.size(), runs_ < runs_worth_threads ? one_thread : control,
                 [&](std::size_t group, int) {
                     Cutter cutter(x, std::span(cuts.slope).subspan(group * sites_, sites_));
                     for (const Bundle& bundle : groups_[group])
                         cutter.add(bundle);
                     cuts.constant[group] = cutter.constant;
                 });
    return cuts;
}

} // namespace waveplace
