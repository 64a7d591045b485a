#include "cover/cover_search.h"

#include "support/require.h"

namespace waveplace {
namespace {

// In steps for each site of the best cover. Short searches find the missing constraints cheaply.
constexpr std::int64_t least_patience = 8;
constexpr std::int64_t most_patience = 1024;
constexpr int most_refusals = 60; // of proposals in a row, for each patience

} // namespace

CoverSearch::CoverSearch(Coverage& coverage, std::span<const double> costs, int most,
                         std::uint64_t seed)
    : coverage_(coverage), costs_(checked_costs(coverage, costs)), most_(most),
      swaps_(coverage, costs_, seed) {
    require(most >= 0, "the count must not be negative");
}

void CoverSearch::offer(NodeMask sites, Control& control) {
    while (const std::optional<CoverConstraints> unmet =
               coverage_.unmet(sites, Certainty::likely, control)) {
        if (unmet->empty()) {
            best_ = best_ && price(*best_) <= price(sites) ? *best_ : sites;
            break;
        }
        swaps_.learn(*unmet);
        sites = swaps_.completed(sites);
        if (best_ && (price(*best_) <= price(sites) || control.stopped()))
            break;
    }
    control.rethrow();
}

void CoverSearch::improve(Control& control) {
    for (std::int64_t patience = least_patience; best_ && patience <= most_patience;
         patience *= 2) {
        swaps_.forget_guesses();
        NodeMask trial = *best_;
        for (int refusals = 0; refusals < most_refusals && !control.stopped(); ++refusals) {
            const Price least = price(*best_);
            trial = swaps_.cheapened(trial, patience * std::get<int>(least), control);
            if (price(trial) >= least)
                break;
            offer(trial, control);
            refusals = price(*best_) < least ? 0 : refusals;
        }
    }
    control.rethrow();
}

CoverSearch::Price CoverSearch::price(const NodeMask& sites) const {
    double cost = 0;
    int count = 0;
    for (const int node : marked_nodes(sites))
        if (coverage_.installed()[node] == 0) {
            cost += costs_[node];
            ++count;
        }
    return {count > most_, cost, count};
}

} // namespace waveplace
