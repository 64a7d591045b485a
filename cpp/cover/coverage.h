#pragma once

#include "network/alternates.h"
#include "network/transport.h"
#include "signal/signal_reach.h"
#include "support/control.h"

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// Whether every cover must meet a constraint, or only most do. The second kind is quicker to find.
enum class Certainty : std::uint8_t { certain, likely };

// What a constraint stands for.
struct Shortfall {
    double traffic = 0;
    Certainty certainty = Certainty::certain;
};

// Sets of candidates, each with the traffic that stays out of reach unless one of them is a site.
using CoverConstraints = std::map<std::vector<int>, Shortfall>;

using Neighbours = std::vector<std::vector<int>>; // by node

// Which pairs a set of sites puts within reach. Pairs that all candidates together cannot serve
// are left out of every answer. One more site never serves fewer pairs.
class Coverage {
public:
    Coverage(NodeMask installed, NodeMask allowed);
    Coverage(const Coverage&) = delete;
    Coverage& operator=(const Coverage&) = delete;
    virtual ~Coverage() = default;

    [[nodiscard]] const NodeMask& installed() const { return installed_; }
    // The candidates and the installed sites.
    [[nodiscard]] const NodeMask& allowed() const { return allowed_; }

    // The nodes to or from which each can pass light. None are named where routes are fixed.
    [[nodiscard]] const Neighbours& neighbours() const { return neighbours_; }

    // The traffic that they cannot serve, and one of its pairs.
    [[nodiscard]] double unservable() const { return unservable_; }
    [[nodiscard]] std::optional<Link> unservable_pair() const { return unservable_pair_; }

    // The traffic out of reach. The count may stop once it is above `limit`. Infinite if the time
    // ran out.
    virtual double lost(const NodeMask& converts, double limit, Control& control) = 0;
    // Some constraints that these sites do not meet, and none only if they serve every pair. No
    // answer if the time ran out.
    virtual std::optional<CoverConstraints> unmet(const NodeMask& converts, Certainty certainty,
                                                  Control& control) = 0;
    // Whether those that were to be certain are so, as a proof needs them to be.
    [[nodiscard]] virtual bool is_exact() const { return true; }

protected:
    void give_up_on(Link pair, double traffic) {
        unservable_ += traffic;
        unservable_pair_ = unservable_pair_.value_or(pair);
    }
    void set_neighbours(int node, std::vector<int> nodes) { neighbours_[node] = std::move(nodes); }

private:
    double unservable_ = 0;
    std::optional<Link> unservable_pair_;
    NodeMask installed_;
    NodeMask allowed_;
    Neighbours neighbours_;
};

// Requires a cost for each node.
std::vector<double> checked_costs(const Coverage& coverage, std::span<const double> costs);

// A pair is served if its first route or one of its alternates is within reach. Its answers are
// quick, so they heed no time limit.
std::unique_ptr<Coverage> coverage_of_routes(std::shared_ptr<const Transport> transport,
                                             std::shared_ptr<const Routes> routes,
                                             std::shared_ptr<const Alternates> alternates,
                                             const NodeMask& installed, const NodeMask& candidates);

// A pair is served if any loop-free route is within reach, and leaves each segment its margin if
// there is a signal. Throws Stopped.
std::unique_ptr<Coverage> coverage_of_network(std::shared_ptr<const Transport> transport,
                                              std::shared_ptr<const SignalReach> signal,
                                              const NodeMask& installed, const NodeMask& candidates,
                                              Control& control);

} // namespace waveplace
