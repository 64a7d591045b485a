#pragma once

#include "network/alternates.h"
#include "network/transport.h"
#include "support/control.h"

#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace waveplace {

// Sets of candidates, each with the traffic that stays out of reach unless one of them is a site.
using CoverConstraints = std::map<std::vector<int>, double>;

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

    // The traffic that they cannot serve.
    [[nodiscard]] double unservable() const { return unservable_; }

    // The traffic out of reach. The count may stop once it is above `limit`. Infinite if the time
    // ran out.
    virtual double lost(const NodeMask& converts, double limit, Control& control) = 0;
    // Some constraints that these sites do not meet, and none only if they serve every pair. No
    // answer if the time ran out.
    virtual std::optional<CoverConstraints> unmet(const NodeMask& converts, Control& control) = 0;
    // Whether every constraint so far is certain, so that a proof may rest on them.
    [[nodiscard]] virtual bool is_exact() const { return true; }

protected:
    void give_up_on(double traffic) { unservable_ += traffic; }

private:
    double unservable_ = 0;
    NodeMask installed_;
    NodeMask allowed_;
};

// A pair is served if its first route or one of its alternates is within reach. Its answers are
// quick, so they heed no time limit.
std::unique_ptr<Coverage> coverage_of_routes(std::shared_ptr<const Transport> transport,
                                             const Routes& routes, const Alternates* alternates,
                                             const NodeMask& installed, const NodeMask& candidates);

// A pair is served if any loop-free route is within reach. Null if the time ran out.
std::unique_ptr<Coverage> coverage_of_network(std::shared_ptr<const Transport> transport,
                                              const NodeMask& installed, const NodeMask& candidates,
                                              Control& control);

} // namespace waveplace
