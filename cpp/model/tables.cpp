#include "model/tables.h"

#include "support/probability.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace waveplace {
namespace {

// Within these, building takes at most a few tenths of a second and 100 MB.
constexpr int most_members = Tables::most_members;
constexpr double most_route_entries = 1e7;
constexpr double most_routes = 5e5;

bool small_enough(const std::vector<double>& routes_by_stops) {
    double routes = 0;
    double entries = 0;
    for (int stops = 0; stops < std::ssize(routes_by_stops); ++stops) {
        routes += routes_by_stops[stops];
        entries += std::ldexp(routes_by_stops[stops], stops);
    }
    return routes_by_stops.size() <= most_members + 1 && entries <= most_route_entries &&
           routes <= most_routes;
}

std::uint32_t bit_of(const std::vector<int>& members, int candidate) {
    return 1U << (std::lower_bound(members.begin(), members.end(), candidate) - members.begin());
}

// Adds a route's weighted blocking, under every pattern of its candidates, to a table.
struct PatternAdder {
    const RouteStops& route;
    double weight;
    std::array<std::uint32_t, most_members + 1> bits; // by stop
    std::vector<double>& values;

    void add(int last_converter, std::uint32_t pattern, double behind) const {
        values[pattern] +=
            weight * either(behind, route.blocking(last_converter, route.size() + 1));
        for (int next = last_converter + 1; next <= route.size(); ++next)
            add(next, pattern | bits[next], either(behind, route.blocking(last_converter, next)));
    }
};

struct LargerFirst {
    bool operator()(const std::vector<int>& a, const std::vector<int>& b) const {
        return a.size() != b.size() ? a.size() > b.size() : a < b;
    }
};

} // namespace

std::optional<Tables> Tables::build(const Model& model, const Candidates& candidates) {
    const Routes& routes = model.routes();
    if (!small_enough(count_routes_by_stops(routes, candidates)))
        return std::nullopt;

    std::map<std::vector<int>, std::vector<double>, LargerFirst> by_set;
    RouteStops route(model, candidates);
    std::vector<int> set;
    for (const Tree& tree : routes.trees())
        for (int start = 1; start < std::ssize(tree); ++start) {
            if (tree[start].traffic <= 0)
                continue;
            route.follow(tree, start);
            route.measure();
            set = route.candidates();
            std::sort(set.begin(), set.end());
            PatternAdder adder{
                route, tree[start].traffic / routes.total_traffic(), {}, by_set[set]};
            adder.values.resize(std::size_t{1} << set.size());
            for (int stop = 1; stop <= route.size(); ++stop)
                adder.bits[stop] = bit_of(set, route.candidates()[stop - 1]);
            adder.add(0, 0, 0);
        }

    Tables tables;
    tables.memberships_.resize(candidates.size());
    for (const auto& [members, values] : by_set)
        tables.absorb(members, values);
    return tables;
}

// Adds the values to the smallest table that covers the set, or to a new one.
void Tables::absorb(const std::vector<int>& set, const std::vector<double>& values) {
    std::size_t host = members_.size();
    if (!set.empty())
        for (const Membership member : memberships_[set.front()])
            if (const auto& all = members_[member.table];
                std::includes(all.begin(), all.end(), set.begin(), set.end()))
                host = member.table;
    if (host == members_.size()) {
        for (const int candidate : set)
            memberships_[candidate].push_back(
                {static_cast<std::uint32_t>(host), bit_of(set, candidate)});
        members_.push_back(set);
        starts_.push_back(static_cast<std::uint32_t>(entries_.size()));
        entries_.insert(entries_.end(), values.begin(), values.end());
        return;
    }

    std::uint32_t own_bits = 0;
    for (const int candidate : set)
        own_bits |= bit_of(members_[host], candidate);
    const std::uint32_t other_bits = ((1U << members_[host].size()) - 1) ^ own_bits;
    // (x - mask) & mask counts upwards through the subsets of a mask, and wraps to 0.
    std::uint32_t others = 0;
    do {
        std::uint32_t own = 0;
        for (const double value : values) {
            entries_[starts_[host] + (own | others)] += value;
            own = (own - own_bits) & own_bits;
        }
        others = (others - other_bits) & other_bits;
    } while (others != 0);
}

double Tables::sum(const Selection& selection) const {
    // Independent sums, so that no addition waits for the one before.
    std::array<double, 4> sums{};
    std::size_t table = 0;
    for (; table + sums.size() <= selection.size(); table += sums.size())
        for (std::size_t lane = 0; lane < sums.size(); ++lane)
            sums[lane] += entries_[selection[table + lane]];
    for (; table < selection.size(); ++table)
        sums[0] += entries_[selection[table]];
    return std::min(1.0, (sums[0] + sums[1]) + (sums[2] + sums[3]));
}

} // namespace waveplace
