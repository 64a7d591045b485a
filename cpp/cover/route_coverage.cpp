#include "cover/coverage.h"
#include "network/alternates.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

// A stretch is a part of a route that has no site inside it, and is too long for the reach.
class RouteCoverage : public Coverage {
public:
    RouteCoverage(std::shared_ptr<const Transport> transport, std::shared_ptr<const Routes> routes,
                  std::shared_ptr<const Alternates> alternates, const NodeMask& owned,
                  const NodeMask& candidates)
        : Coverage(owned, candidates), transport_(std::move(transport)), routes_(std::move(routes)),
          alternates_(std::move(alternates)), is_hopeless_(owned.size() * owned.size()) {
        check_routes(transport_->network(), *routes_, alternates_.get());
        for (int to = 0; to < routes_->nodes(); ++to)
            for_each_unserved(to, allowed(), [&](int from, int /*stretch*/) {
                is_hopeless_[pair_of(from, to)] = true;
                give_up_on({.source = from, .target = to}, traffic(from, to));
            });
    }

    double lost(const NodeMask& converts, double limit, Control& /*control*/) override {
        double sum = 0;
        for (int to = 0; to < routes_->nodes() && sum <= limit; ++to)
            for_each_unserved(to, converts, [&](int from, int) { sum += traffic(from, to); });
        return sum;
    }

    // Whichever route serves a pair must get a site on its stretch. Of the pairs whose first
    // routes share a stretch, one speaks for all.
    std::optional<CoverConstraints> unmet(const NodeMask& converts, Certainty /*certainty*/,
                                          Control& /*control*/) override {
        CoverConstraints found;
        std::vector<double*> traffic_on;
        for (int to = 0; to < routes_->nodes(); ++to) {
            traffic_on.assign(routes_->trees()[to].size(), nullptr);
            for_each_unserved(to, converts, [&](int from, int stretch) {
                if (traffic_on[stretch] == nullptr)
                    traffic_on[stretch] =
                        &found[constraint_of(from, to, stretch, converts)].traffic;
                *traffic_on[stretch] += traffic(from, to);
            });
        }
        return found;
    }

private:
    [[nodiscard]] std::size_t pair_of(int from, int to) const {
        return (static_cast<std::size_t>(from) * routes_->nodes()) + to;
    }
    [[nodiscard]] double traffic(int from, int to) const {
        return transport_->network().traffic(from, to);
    }
    [[nodiscard]] int alternates_of(int from, int to) const {
        return alternates_ == nullptr ? 0 : alternates_->count({from, to});
    }

    // Calls visit(source, stretch) for each source that is not served, but could be. The stretch
    // is the last on its first route, and is known by the step at which it starts.
    template <class Visit>
    void for_each_unserved(int to, const NodeMask& converts, Visit visit) {
        const Transport& net = *transport_;
        const Tree& tree = routes_->trees()[to];
        ahead_.assign(tree.size(), 0);
        stretch_.assign(tree.size(), 0);
        for (int at = 1; at < std::ssize(tree); ++at) {
            const Step& step = tree[at];
            const int from = net.source(step.link);
            const std::int64_t length = net.length(step.link) + ahead_[step.next];
            ahead_[at] = converts[from] != 0 ? 0 : length;
            stretch_[at] =
                stretch_[step.next] == 0 && length > net.reach() ? at : stretch_[step.next];
            bool is_served =
                stretch_[at] == 0 || step.traffic == 0 || is_hopeless_[pair_of(from, to)];
            for (int choice = 0; !is_served && choice < alternates_of(from, to); ++choice)
                is_served = net.is_in_reach(alternates_->route({from, to}, choice), converts);
            if (!is_served)
                visit(from, stretch_[at]);
        }
    }

    [[nodiscard]] std::vector<int> constraint_of(int from, int to, int stretch,
                                                 const NodeMask& converts) const {
        const Tree& tree = routes_->trees()[to];
        std::vector<int> rest;
        for (int at = stretch; at > 0; at = tree[at].next)
            rest.push_back(tree[at].link);
        std::vector<int> nodes;
        add_first_stretch(rest, converts, nodes);
        for (int choice = 0; choice < alternates_of(from, to); ++choice)
            add_first_stretch(alternates_->route({from, to}, choice), converts, nodes);
        std::sort(nodes.begin(), nodes.end());
        nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
        return nodes;
    }

    // Adds the candidates from which light would cross the first link that it now cannot.
    void add_first_stretch(std::span<const int> route, const NodeMask& converts,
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
    std::shared_ptr<const Routes> routes_;
    std::shared_ptr<const Alternates> alternates_;
    std::vector<bool> is_hopeless_; // by pair
    // By step of one tree: how far its light goes to the next site, and its last stretch or 0.
    std::vector<std::int64_t> ahead_;
    std::vector<int> stretch_;
};

} // namespace

std::unique_ptr<Coverage> coverage_of_routes(std::shared_ptr<const Transport> transport,
                                             std::shared_ptr<const Routes> routes,
                                             std::shared_ptr<const Alternates> alternates,
                                             const NodeMask& installed,
                                             const NodeMask& candidates) {
    return std::make_unique<RouteCoverage>(std::move(transport), std::move(routes),
                                           std::move(alternates), installed, candidates);
}

} // namespace waveplace
