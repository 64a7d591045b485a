#include "network/transport.h"

#include "support/require.h"

#include <cmath>
#include <set>
#include <utility>

namespace waveplace {
namespace {

// Whole numbers add up exactly, and hide the rounding that scaling the traffic brings.
std::vector<double> whole_traffic(const Network& network) {
    std::vector<double> whole;
    for (int from = 0; from < network.nodes(); ++from)
        for (int to = 0; to < network.nodes(); ++to) {
            const double share = from == to ? 0 : std::min(network.traffic(from, to), 1.0);
            whole.push_back(share > 0 ? std::max(std::round(share * 0x1p30), 1.0) : 0);
        }
    return whole;
}

constexpr double bulk = 0.5; // chosen by simulation; 0 and 3 carried about 1% less

// A few wide calls fill a link sooner than many narrow ones with the same slots in all, so a call
// weighs more than its slots, by its width against the widest.
double weight_of(int slots, int widest) {
    return slots * (1 + (bulk * slots / widest));
}

} // namespace

Transport::Transport(const Network& given, Optics equipment, std::span<const Rate> rates)
    : traffic_(whole_traffic(given)), network_(given.nodes(), given.links(), traffic_),
      optics_(std::move(equipment)), is_elastic_(!rates.empty()) {
    optics_.check(network_.links().size());
    std::int64_t longest = std::min<std::int64_t>(optics_.reach, 1LL << 62);
    std::set<std::int64_t> steps;
    int most_slots = 1;
    for (const Rate& rate : rates) {
        rate.check();
        const Format& furthest = rate.furthest(optics_.wavelengths);
        longest = std::min(longest, furthest.reach);
        most_slots = std::max(most_slots, furthest.slots);
        for (const Format& format : rate.formats)
            steps.insert(format.reach);
    }
    reaches_.assign(steps.begin(), steps.lower_bound(longest));
    reaches_.push_back(longest);
    for (const std::int64_t step : reaches_) {
        double mean = rates.empty() ? 1 : 0;
        for (const Rate& rate : rates)
            mean += rate.share * weight_of(rate.format_for(step)->slots, most_slots);
        widths_.push_back(mean);
    }
    for (const std::int64_t each : optics_.length)
        usable_.push_back(each <= longest ? each : -1);

    std::int64_t longest_route = 0;
    for (int node = 0; node < nodes(); ++node) {
        std::int64_t longest_link = 0;
        for (const int link : network_.leaving(node))
            longest_link = std::max(longest_link, length(link));
        longest_route += longest_link;
    }
    const std::int64_t last_step = reaches_.size() > 1 ? reaches_[reaches_.size() - 2] + 1 : 0;
    reach_binds_ = longest_route > longest;
    plateau_ = reach_binds_ ? longest : last_step;
}

NodeMask Transport::mask(std::span<const int> sites) const {
    NodeMask marked(nodes());
    for (const int node : sites) {
        require(node >= 0 && node < nodes(), "sites must be nodes of the network");
        marked[node] = 1;
    }
    return marked;
}

std::vector<int> marked_nodes(const NodeMask& mask) {
    std::vector<int> nodes;
    for (int node = 0; node < std::ssize(mask); ++node)
        if (mask[node] != 0)
            nodes.push_back(node);
    return nodes;
}

} // namespace waveplace
