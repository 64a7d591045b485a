#include "cover/swaps.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace {
namespace {

constexpr int longest_rest = 4; // in steps, before a node that has moved may move back
// The share of steps that ignore costs, since one dear site may do the work of two cheap ones.
constexpr double lavish_steps = 0.1;

// By node: whether it is a site without which its group of sites falls apart (Hopcroft and Tarjan).
NodeMask joining_sites(const Neighbours& near, const NodeMask& sites, std::span<const int> roots) {
    struct Visit {
        int node;
        int lowest; // the least depth that it or a site below it is near
        std::size_t next = 0;
        int branches = 0;
    };
    NodeMask joins(sites.size());
    std::vector<int> depth(sites.size());
    std::vector<Visit> path;
    const auto enter = [&](int node) {
        depth[node] = static_cast<int>(path.size()) + 1;
        path.push_back({.node = node, .lowest = depth[node]});
    };
    for (const int root : roots) {
        if (depth[root] == 0)
            enter(root);
        while (!path.empty()) {
            Visit& last = path.back();
            const std::vector<int>& around = near[last.node];
            while (last.next < around.size() && sites[around[last.next]] == 0)
                ++last.next;
            if (last.next < around.size()) {
                const int other = around[last.next++];
                if (depth[other] == 0)
                    enter(other);
                else
                    last.lowest = std::min(last.lowest, depth[other]);
                continue;
            }
            const Visit done = last;
            path.pop_back();
            joins[done.node] = done.branches > (path.empty() ? 1 : 0) ? 1 : 0;
            if (!path.empty()) {
                path.back().branches += done.lowest >= depth[path.back().node] ? 1 : 0;
                path.back().lowest = std::min(path.back().lowest, done.lowest);
            }
        }
    }
    return joins;
}

} // namespace

SiteSwaps::SiteSwaps(const Coverage& coverage, std::span<const double> costs, std::uint64_t seed)
    : coverage_(coverage), costs_(costs.begin(), costs.end()), rng_(seed),
      sites_(coverage.installed()), constraints_at_(costs.size()), stake_(costs.size()),
      rests_until_(costs.size()), sites_near_(costs.size()) {
    // Whole numbers add up exactly. Each site costs a little more, so that fewer win a tie.
    const double dearest = *std::max_element(costs.begin(), costs.end());
    const int shift = dearest > 0 ? 36 - std::ilogb(dearest) : 0;
    for (double& cost : costs_)
        cost = std::round(std::ldexp(cost, shift)) + 1;
    for (const int site : marked_nodes(sites_))
        for (const int node : coverage.neighbours()[site])
            ++sites_near_[node];
}

void SiteSwaps::learn(const CoverConstraints& constraints) {
    for (const auto& each : constraints) {
        const auto [known, is_new] = known_.insert(each);
        if (!is_new)
            continue;
        const auto index = static_cast<int>(constraints_.size());
        Constraint& constraint = constraints_.emplace_back(Constraint{.nodes = known->first});
        for (const int node : known->first) {
            constraints_at_[node].push_back(index);
            constraint.sites += sites_[node];
            constraint.site_sum += sites_[node] * node;
        }
        if (constraint.sites == 0)
            count_unmet(index, 1);
        else if (constraint.sites == 1)
            stake_[constraint.site_sum] += constraint.weight;
    }
}

bool SiteSwaps::forget_guesses() {
    CoverConstraints certain = std::exchange(known_, {});
    const auto guesses = std::erase_if(
        certain, [](const auto& each) { return each.second.certainty != Certainty::certain; });
    constraints_.clear();
    unmet_.clear();
    constraints_at_.assign(sites_.size(), {});
    stake_.assign(sites_.size(), 0);
    learn(certain);
    return guesses > 0;
}

NodeMask SiteSwaps::completed(const NodeMask& sites) {
    for (int node = 0; node < std::ssize(sites); ++node)
        if (sites[node] != sites_[node])
            flip(node);
    step_ += longest_rest;
    while (!unmet_.empty())
        flip(best_to_add());
    return sites_;
}

NodeMask SiteSwaps::cheapened(const NodeMask& sites, std::int64_t patience, Control& control) {
    const auto cost = [&] {
        double sum = 0;
        for (const int site : bought_)
            sum += costs_[site];
        return sum;
    };
    NodeMask best = completed(sites);
    double least = cost();
    for (std::int64_t last = step_ + patience; step_ < last && least > 0; ++step_) {
        if (step_ % 16 == 0 && control.stopped())
            break;
        if (!unmet_.empty())
            flip(best_to_add());
        while (cost() >= least)
            flip(best_to_drop());
        if (unmet_.empty()) {
            best = sites_;
            least = cost();
            last = step_ + patience;
        }
        for (const int index : unmet_) {
            ++constraints_[index].weight;
            for (const int node : constraints_[index].nodes)
                ++stake_[node];
        }
    }
    return best;
}

SiteSwaps::Merit SiteSwaps::merit(int node, bool keeps_joined, bool heeds_cost) const {
    const double worth = static_cast<double>(stake_[node]) / (heeds_cost ? costs_[node] : 1);
    return {keeps_joined, rests_until_[node] <= step_, sites_[node] != 0 ? -worth : worth,
            -rests_until_[node]};
}

// It goes through the unmet constraints from a random one, until one has a node near the sites.
int SiteSwaps::best_to_add() {
    const auto count = static_cast<int>(unmet_.size());
    const int first = rng_.below(count);
    const bool heeds_cost = !rng_.chance(lavish_steps);
    std::pair<Merit, int> best{{false, false, -infinity, 0}, -1};
    for (int tried = 0; tried < count && !std::get<0>(best.first); ++tried)
        for (const int node : constraints_[unmet_[(first + tried) % count]].nodes) {
            const bool is_joined = sites_near_[node] > 0 || coverage_.neighbours()[node].empty();
            best = std::max(best, {merit(node, is_joined, heeds_cost), node});
        }
    return best.second;
}

int SiteSwaps::best_to_drop() const {
    const NodeMask joins = joining_sites(coverage_.neighbours(), sites_, bought_);
    std::pair<Merit, int> best{{false, false, -infinity, 0}, -1};
    for (const int site : bought_)
        best = std::max(best, {merit(site, joins[site] == 0, true), site});
    return best.second;
}

void SiteSwaps::flip(int node) {
    const int sign = sites_[node] != 0 ? -1 : 1;
    sites_[node] ^= 1;
    if (sign > 0)
        bought_.push_back(node);
    else
        std::erase(bought_, node);
    rests_until_[node] = step_ + 1 + rng_.below(longest_rest);
    for (const int other : coverage_.neighbours()[node])
        sites_near_[other] += sign;
    const std::int64_t stake = stake_[node]; // what it would have met, it alone now meets
    for (const int index : constraints_at_[node]) {
        Constraint& constraint = constraints_[index];
        const int others = constraint.sites - (sign > 0 ? 0 : 1);
        if (others == 0)
            count_unmet(index, -sign);
        else if (others == 1)
            stake_[constraint.site_sum - (sign > 0 ? 0 : node)] -= sign * constraint.weight;
        constraint.sites += sign;
        constraint.site_sum += sign * node;
    }
    stake_[node] = stake;
}

// Enters a constraint among the unmet ones, or with a sign of -1, takes it out.
void SiteSwaps::count_unmet(int index, int sign) {
    Constraint& constraint = constraints_[index];
    for (const int node : constraint.nodes)
        stake_[node] += sign * constraint.weight;
    if (sign > 0) {
        constraint.unmet_at = static_cast<int>(unmet_.size());
        unmet_.push_back(index);
    } else {
        unmet_[constraint.unmet_at] = unmet_.back();
        constraints_[unmet_.back()].unmet_at = constraint.unmet_at;
        unmet_.pop_back();
    }
}

} // namespace waveplace
