#include "cover/coverage.h"

#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Coverage::Coverage(NodeMask installed, NodeMask allowed)
    : installed_(std::move(installed)), allowed_(std::move(allowed)), neighbours_(allowed_.size()) {
    for (const int node : marked_nodes(installed_))
        allowed_[node] = 1;
}

std::vector<double> checked_costs(const Coverage& coverage, std::span<const double> costs) {
    const auto is_cost = [](double cost) { return cost >= 0 && cost < infinity; };
    require(costs.size() == coverage.allowed().size() &&
                std::all_of(costs.begin(), costs.end(), is_cost),
            "each node needs a cost that is finite and not negative");
    return {costs.begin(), costs.end()};
}

} // namespace waveplace
