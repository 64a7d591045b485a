#include "cover/partial.h"

#include "support/require.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

constexpr double most_pairs_to_enumerate = 2e7; // sets × pairs of nodes: about a second

// Adds up to `most` sites. Each meets the constraints of the most traffic that is left.
int meet_constraints(CoverConstraints unmet, int most, NodeMask& sites) {
    std::vector<double> met(sites.size());
    std::vector<std::vector<CoverConstraints::value_type*>> constraints_at(sites.size());
    for (auto& constraint : unmet) {
        for (const int node : constraint.first) {
            met[node] += constraint.second.traffic;
            constraints_at[node].push_back(&constraint);
        }
    }
    int added = 0;
    for (; added < most; ++added) {
        const auto best = std::max_element(met.begin(), met.end()) - met.begin();
        if (met[best] <= 0)
            break;
        sites[best] = 1;
        for (auto* constraint : constraints_at[best]) {
            for (const int node : constraint->first)
                met[node] -= constraint->second.traffic;
            constraint->second.traffic = 0;
        }
    }
    return added;
}

// The best sites that it has been offered.
class PartialCover {
public:
    PartialCover(Coverage& coverage, std::span<const double> costs, Control& control)
        : coverage_(coverage), costs_(checked_costs(coverage, costs)), control_(control),
          best_(coverage.installed()) {
        for (const int node : marked_nodes(coverage.allowed()))
            if (best_[node] == 0)
                free_.push_back(node);
    }

    NodeMask search(int count) {
        NodeMask sites = best_;
        for (int left = count, added = 1; left > 0 && added > 0; left -= added)
            added = meet_constraints(
                coverage_.unmet(sites, Certainty::likely, control_).value_or(CoverConstraints()),
                control_.stopped() ? left : 1, sites);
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
    std::vector<double> costs_;
    Control& control_;
    std::vector<int> free_; // the candidates that are not installed
    NodeMask best_;
    std::tuple<double, double, int> rank_{infinity, 0, 0}; // traffic lost, cost, new sites
};

} // namespace

NodeMask partial_cover(Coverage& coverage, int count, std::span<const double> costs,
                       Control& control) {
    require(count >= 0, "the count must not be negative");
    NodeMask sites = PartialCover(coverage, costs, control).search(count);
    control.rethrow();
    return sites;
}

} // namespace waveplace
