#pragma once

#include "design/relaxation.h"

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace waveplace::design {

// Proves a lower bound on the cost of carrying some services, by branching on which nodes are
// sites. It always works on the branch with the lowest bound.
class Bound {
public:
    struct Proposal {
        std::vector<int> sites;
        double cost = infinity; // if all the services find slots, and none needs a loop
    };

    // The problem must outlive it.
    Bound(const Problem& problem, std::vector<int> services);

    [[nodiscard]] const std::vector<int>& services() const { return services_; }
    // No design that carries them costs less.
    [[nodiscard]] double value() const;
    // Whether more work cannot raise it.
    [[nodiscard]] bool is_final() const { return is_final_; }
    // Whether the prices have settled with no site decided.
    [[nodiscard]] bool has_branched() const { return has_branched_; }
    // By link: what a slot is worth.
    [[nodiscard]] std::vector<double> slot_prices() const;
    // The best sites that it has come upon since it was last asked.
    Proposal take_proposal() { return std::exchange(proposal_, {}); }

    // Works for about so long. `known` is the cost of a design for the services, or infinity.
    // After a stop only `value` may be used.
    void advance(std::int64_t work, double known, Control& control);

private:
    struct Branch {
        double bound;
        std::shared_ptr<const Relaxation> start;
        std::vector<std::pair<int, SiteChoice>> decisions; // made since then
    };

    [[nodiscard]] bool is_beaten(double bound) const;
    void take_up_lowest();
    bool step(Control& control);
    void decide_by_prices(double bound);
    void propose();
    void branch();

    const Problem& problem_;
    std::vector<int> services_;
    ReachGraph graph_;
    double floor_ = 0; // each service in its cheapest mode
    double known_ = infinity;
    std::vector<Branch> waiting_; // a heap, the lowest first
    // The branch in hand, its relaxation, and its best bound after each step.
    Branch current_{0, nullptr, {}};
    std::optional<Relaxation> relaxation_;
    std::vector<double> history_;
    std::vector<double> slot_prices_;
    Proposal proposal_;
    bool has_branched_ = false;
    bool is_final_ = false;
};

} // namespace waveplace::design
