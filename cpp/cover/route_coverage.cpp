#include "cover/coverage.h"
#include "network/alternates.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

class RouteCoverage : public Coverage {
public:
    RouteCoverage(std::shared_ptr<const Transport> transport, const Routes& routes,
                  const Alternates* alternates, const NodeMask& owned, const NodeMask& candidates)
        : Coverage(owned, candidates), transport_(std::move(transport)) {
        for_each_pair(transport_->network(), routes, alternates, [&](Link ends, const auto& own) {
            const auto needs_none = [&](auto route) {
                return transport_->is_in_reach(route, owned);
            };
            if (std::any_of(own.begin(), own.end(), needs_none))
                return;
            Pair pair{.traffic = transport_->network().traffic(ends.source, ends.target),
                      .routes = {}};
            for (const auto route : own)
                if (transport_->is_in_reach(route, allowed()))
                    pair.routes.add(route);
            if (pair.routes.sizes.empty())
                give_up_on(pair.traffic);
            else
                pairs_.push_back(std::move(pair));
        });
    }

    double lost(const NodeMask& converts, double limit, Control& /*control*/) override {
        double sum = 0;
        for (auto pair = pairs_.begin(); pair != pairs_.end() && sum <= limit; ++pair)
            sum += is_served(*pair, converts) ? 0 : pair->traffic;
        return sum;
    }

    // Whichever route serves a pair must get a site on the first stretch that is too long for it.
    std::optional<CoverConstraints> unmet(const NodeMask& converts, Control& /*control*/) override {
        CoverConstraints found;
        std::vector<int> nodes;
        for (const Pair& pair : pairs_) {
            if (is_served(pair, converts))
                continue;
            nodes.clear();
            pair.routes.for_each([&](auto route) { add_long_stretch(route, converts, nodes); });
            std::sort(nodes.begin(), nodes.end());
            nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
            found[nodes] += pair.traffic;
        }
        return found;
    }

private:
    struct Pair {
        double traffic;
        Paths routes; // those that the candidates can put within reach
    };

    [[nodiscard]] bool is_served(const Pair& pair, const NodeMask& converts) const {
        bool served = false;
        pair.routes.for_each(
            [&](auto route) { served = served || transport_->is_in_reach(route, converts); });
        return served;
    }

    // Adds the candidates from which light would cross the first link that it now cannot.
    void add_long_stretch(std::span<const int> route, const NodeMask& converts,
                          std::vector<int>& nodes) const {
        const Transport& net = *transport_;
        std::size_t at = 0;
        for (std::int64_t sum = 0; (sum += net.length(route[at])) <= net.reach(); ++at)
            sum = converts[net.target(route[at])] != 0 ? 0 : sum;
        for (std::int64_t sum = 0; (sum += net.length(route[at])) <= net.reach(); --at)
            if (allowed()[net.source(route[at])] != 0)
                nodes.push_back(net.source(route[at]));
    }

    std::shared_ptr<const Transport> transport_;
    std::vector<Pair> pairs_; // those that need a new site
};

} // namespace

Coverage::Coverage(NodeMask installed, NodeMask allowed)
    : installed_(std::move(installed)), allowed_(std::move(allowed)) {
    for (const int node : marked_nodes(installed_))
        allowed_[node] = 1;
}

std::unique_ptr<Coverage> coverage_of_routes(std::shared_ptr<const Transport> transport,
                                             const Routes& routes, const Alternates* alternates,
                                             const NodeMask& installed,
                                             const NodeMask& candidates) {
    return std::make_unique<RouteCoverage>(std::move(transport), routes, alternates, installed,
                                           candidates);
}

} // namespace waveplace
