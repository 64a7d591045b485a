#include "model/candidates.h"

#include "support/probability.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Candidates::Candidates(int nodes, std::vector<int> positions, std::span<const int> installed)
    : positions_(std::move(positions)), candidate_at_(nodes, -1),
      installed_(mark(nodes, installed)) {
    for (int candidate = 0; candidate < size(); ++candidate) {
        const int at = positions_[candidate];
        require(at >= 0 && at < nodes && candidate_at_[at] < 0 && !is_installed(at),
                "candidates must be distinct nodes without a converter");
        candidate_at_[at] = candidate;
    }
}

Converters Candidates::converters(std::span<const int> chosen) const {
    Converters all = installed_;
    for (const int candidate : chosen)
        all[positions_[candidate]] = 1;
    return all;
}

void RouteStops::follow(const Tree& tree, int start) {
    links_.clear();
    passed_.clear();
    hops_to_.assign(1, 0);
    for (int at = start; at != 0; at = tree[at].next) {
        const int link = tree[at].link;
        const int candidate = candidates_->candidate_at(model_->routes().links()[link].source);
        if (candidate >= 0 && at != start) {
            passed_.push_back(candidate);
            hops_to_.push_back(static_cast<int>(links_.size()));
        }
        links_.push_back(link);
    }
    hops_to_.push_back(static_cast<int>(links_.size()));
}

void RouteStops::measure() {
    const auto& links = model_->routes().links();
    const std::size_t stops = hops_to_.size();
    blocking_.resize(stops * stops);
    for (std::size_t from = 0; from < stops; ++from) {
        double behind = 0;
        Segment segment;
        blocking_[(from * stops) + from] = 0;
        for (std::size_t to = from + 1; to < stops; ++to) {
            for (int hop = hops_to_[to - 1]; hop < hops_to_[to]; ++hop) {
                if (candidates_->is_installed(links[links_[hop]].source))
                    behind = either(behind, model_->segment_blocking(std::exchange(segment, {})));
                segment = model_->extended(segment, links_[hop]);
            }
            blocking_[(from * stops) + to] = either(behind, model_->segment_blocking(segment));
        }
    }
}

std::span<const int> RouteStops::inner_links() const {
    if (passed_.empty())
        return {};
    return std::span(links_).subspan(hops_to_[1], hops_to_[passed_.size()] - hops_to_[1]);
}

std::vector<double> count_routes_by_stops(const Routes& routes, const Candidates& candidates) {
    std::vector<double> counts(1);
    std::vector<int> from_here;
    for (const Tree& tree : routes.trees()) {
        from_here.assign(tree.size(), 0);
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const Step& step = tree[at];
            const int passed = from_here[step.next];
            from_here[at] =
                passed + (candidates.candidate_at(routes.links()[step.link].source) >= 0 ? 1 : 0);
            if (step.traffic > 0) {
                counts.resize(std::max<std::size_t>(counts.size(), passed + 1));
                ++counts[passed];
            }
        }
    }
    return counts;
}

} // namespace waveplace
