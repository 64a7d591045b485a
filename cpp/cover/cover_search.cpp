#include "cover/cover_search.h"

#include "support/require.h"

#include <algorithm>

namespace waveplace {
namespace {

// In steps for each site of the best cover. Short searches find the missing constraints cheaply.
constexpr std::int64_t least_patience = 8;
constexpr std::int64_t most_patience = 1024;
constexpr int most_refusals = 60; // of proposals in a row, for each patience
// Guesses may bar the best cover, so the search forgets them and tries again. To check a proposal
// takes longer on more nodes, so it gets this number divided by theirs.
constexpr int nodes_for_tries = 600;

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
            if (price(sites) < least_) {
                least_ = price(sites);
                best_ = sites;
            }
            break;
        }
        swaps_.learn(*unmet);
        sites = swaps_.completed(sites);
        if (best_ && (least_ <= price(sites) || control.stopped()))
            break;
    }
    control.rethrow();
}

void CoverSearch::improve(Control& control) {
    const int most_tries = std::clamp(nodes_for_tries / static_cast<int>(costs_.size()), 1, 6);
    for (std::int64_t patience = least_patience; best_ && patience <= most_patience; patience *= 2)
        for (int tries = 1; !control.stopped(); ++tries) {
            descend(patience, control);
            if (!swaps_.forget_guesses() || tries == most_tries)
                break;
        }
    control.rethrow();
}

// Goes on from the best, until the swaps find nothing cheaper or are refused too often.
void CoverSearch::descend(std::int64_t patience, Control& control) {
    NodeMask trial = best_.value_or(coverage_.installed());
    for (int refusals = 0; refusals < most_refusals && !control.stopped(); ++refusals) {
        trial = swaps_.cheapened(trial, patience * std::get<int>(least_), control);
        const Price before = least_;
        if (price(trial) >= before)
            break;
        offer(trial, control);
        refusals = least_ < before ? 0 : refusals;
    }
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
