#include "cover/covering.h"

#include "support/require.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

constexpr double most_pairs_to_enumerate = 2e7; // sets × pairs of nodes: about a second

void check_costs(const Coverage& coverage, std::span<const double> costs) {
    const auto is_cost = [](double cost) { return cost >= 0 && cost < infinity; };
    require(costs.size() == coverage.allowed().size() &&
                std::all_of(costs.begin(), costs.end(), is_cost),
            "each node needs a cost that is finite and not negative");
}

// Adds up to `most` sites. Each meets the most of the constraints that are left, for its cost.
int meet_constraints(CoverConstraints unmet, std::span<const double> costs, int most,
                     bool by_traffic, NodeMask& sites) {
    std::vector<double> met(sites.size());
    std::vector<std::vector<CoverConstraints::value_type*>> constraints_at(sites.size());
    for (auto& constraint : unmet) {
        constraint.second = by_traffic ? constraint.second : 1;
        for (const int node : constraint.first) {
            met[node] += constraint.second;
            constraints_at[node].push_back(&constraint);
        }
    }
    int added = 0;
    for (; added < most; ++added) {
        int best = -1;
        for (int node = 0; node < std::ssize(met); ++node)
            if (met[node] > 0 && (best < 0 || std::pair(met[node] * costs[best], met[node]) >
                                                  std::pair(met[best] * costs[node], met[best])))
                best = node;
        if (best < 0)
            break;
        sites[best] = 1;
        for (auto* constraint : constraints_at[best]) {
            for (const int node : constraint->first)
                met[node] -= constraint->second;
            constraint->second = 0;
        }
    }
    return added;
}

// The best sites that it has been offered.
class PartialCover {
public:
    PartialCover(Coverage& coverage, std::span<const double> costs, Control& control)
        : coverage_(coverage), costs_(costs), control_(control), best_(coverage.installed()) {
        for (const int node : marked_nodes(coverage.allowed()))
            if (best_[node] == 0)
                free_.push_back(node);
    }

    NodeMask search(int count) {
        const std::vector<double> alike(costs_.size(), 1);
        NodeMask sites = best_;
        for (int left = count, added = 1; left > 0 && added > 0; left -= added)
            added = meet_constraints(coverage_.unmet(sites, control_).value_or(CoverConstraints()),
                                     alike, control_.stopped() ? left : 1, true, sites);
        best_ = sites;
        offer(sites);
        while (exchange(count)) {
        }
        double work = static_cast<double>(sites.size() * sites.size());
        for (int size = 1; size <= count && 2 * size <= std::ssize(free_) + 1; ++size)
            work *= static_cast<double>(std::ssize(free_) + 1 - size) / size;
        sites = coverage_.installed();
        if (work <= most_pairs_to_enumerate)
            enumerate(sites, free_, count);
        return best_;
    }

private:
    bool offer(const NodeMask& sites) {
        if (control_.stopped())
            return false;
        std::tuple<double, double, int> rank{coverage_.lost(sites, std::get<0>(rank_), control_), 0,
                                             0};
        for (const int node : free_) {
            std::get<1>(rank) += sites[node] * costs_[node];
            std::get<2>(rank) += sites[node];
        }
        if (rank >= rank_ || std::get<0>(rank) == infinity)
            return false;
        rank_ = std::move(rank);
        best_ = sites;
        return true;
    }

    // Tries to drop, add or move each site. Returns whether any of that helped.
    bool exchange(int count) {
        bool helped = false;
        for (const int node : free_) {
            NodeMask sites = best_;
            sites[node] = sites[node] == 0 ? 1 : 0;
            const bool has_room = sites[node] == 0 || std::get<2>(rank_) < count;
            helped |= has_room && offer(sites);
            for (const int other : free_)
                if (best_[node] == 0 && best_[other] != 0) {
                    sites = best_;
                    std::swap(sites[node], sites[other]);
                    helped |= offer(sites);
                }
        }
        return helped;
    }

    void enumerate(NodeMask& sites, std::span<const int> rest, int count) {
        offer(sites);
        for (std::size_t at = 0; count > 0 && at < rest.size() && !control_.stopped(); ++at) {
            sites[rest[at]] = 1;
            enumerate(sites, rest.subspan(at + 1), count - 1);
            sites[rest[at]] = 0;
        }
    }

    Coverage& coverage_;
    std::span<const double> costs_;
    Control& control_;
    std::vector<int> free_; // the candidates that are not installed
    NodeMask best_;
    std::tuple<double, double, int> rank_{infinity, 0, 0}; // traffic lost, cost, new sites
};

} // namespace

std::optional<NodeMask> complete_cover(Coverage& coverage, NodeMask sites,
                                       std::span<const double> costs, Control& control) {
    check_costs(coverage, costs);
    const auto nodes = static_cast<int>(sites.size());
    for (int added = 1; added > 0;) {
        std::optional<CoverConstraints> unmet = coverage.unmet(sites, control);
        if (control.stopped())
            control.rethrow();
        if (!unmet)
            return std::nullopt;
        added = meet_constraints(std::move(*unmet), costs, nodes, false, sites);
    }
    std::vector<int> order = marked_nodes(sites);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return costs[a] > costs[b]; });
    for (const int node : order)
        if (coverage.installed()[node] == 0 && !control.stopped()) {
            sites[node] = 0;
            sites[node] = coverage.lost(sites, 0, control) > 0 ? 1 : 0;
        }
    control.rethrow();
    return sites;
}

NodeMask partial_cover(Coverage& coverage, int count, std::span<const double> costs,
                       Control& control) {
    check_costs(coverage, costs);
    require(count >= 0, "the count must not be negative");
    NodeMask sites = PartialCover(coverage, costs, control).search(count);
    control.rethrow();
    return sites;
}

} // namespace waveplace
