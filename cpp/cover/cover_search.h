#pragma once

#include "cover/coverage.h"
#include "cover/swaps.h"
#include "support/control.h"

#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

namespace waveplace {

// Seeks the cheapest sites that serve every pair, and of those the fewest. Swaps propose sites,
// and the coverage either accepts them or names the constraints that they break.
class CoverSearch {
public:
    // Costs are by node. Up to `most` new sites are better than more, whatever they cost. The
    // coverage must outlive the search.
    CoverSearch(Coverage& coverage, std::span<const double> costs, int most, std::uint64_t seed);

    [[nodiscard]] const Coverage& coverage() const { return coverage_; }
    // None if the time ran out before the coverage had accepted any.
    [[nodiscard]] const std::optional<NodeMask>& best() const { return best_; }

    // Adds sites to these until they serve every pair, and keeps them if they are the best.
    void offer(NodeMask sites, Control& control);
    // Improves on the best, until longer searches find nothing cheaper.
    void improve(Control& control);

private:
    using Price = std::tuple<bool, double, int>; // too many, the cost, the number of new sites

    [[nodiscard]] Price price(const NodeMask& sites) const;
    void descend(std::int64_t patience, Control& control);

    Coverage& coverage_;
    std::vector<double> costs_;
    int most_;
    SiteSwaps swaps_;
    std::optional<NodeMask> best_;
    Price least_{true, infinity, 0}; // its price
};

} // namespace waveplace
