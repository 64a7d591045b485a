#pragma once

#include "design/relaxation.h"

#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace waveplace::design {

// Proves a lower bound on the cost of carrying some services, by branching on which nodes are
// sites. It always works on the branch with the lowest bound.
class Bound {
public:
    // The problem must outlive it.
    Bound(const Problem& problem, std::vector<int> services);

    [[nodiscard]] const std::vector<int>& services() const { return services_; }
    // No design costs less that carries these services, which are in rising order like its own.
    [[nodiscard]] double value_for(const std::vector<int>& services) const;
    // Whether more work cannot raise it.
    [[nodiscard]] bool is_final() const { return is_final_; }
    // Whether the prices have settled with no site decided.
    [[nodiscard]] bool has_branched() const { return has_branched_; }
    // Whether some branch can rise no further, and is still below the known cost.
    [[nodiscard]] bool has_leaf() const { return lowest_leaf_ < known_; }
    // Those that the links seem to have no room for, in rising order.
    [[nodiscard]] const std::vector<int>& left_out() const { return left_out_; }
    // By link: what a slot is worth.
    [[nodiscard]] const std::vector<double>& slot_prices() const { return slot_prices_; }
    // By node and mode: what a transceiver is worth. It is empty if all cost their modes' prices.
    [[nodiscard]] const std::vector<double>& end_prices() const { return end_prices_; }
    // The nodes that are mostly sites in its lowest leaf, or else in the branch that it last
    // settled.
    [[nodiscard]] const std::vector<int>& likely_sites() const { return likely_sites_; }

    // Works for about so long, and returns for how long. `known` is the cost of a design for the
    // services, or infinity. After a stop only `value_for` may be used.
    std::int64_t advance(std::int64_t work, double known, Control& control);

private:
    struct Branch {
        double bound;
        std::shared_ptr<const Relaxation> start;
        std::vector<std::pair<int, SiteChoice>> decisions; // made since then
        bool is_leaf = false;                              // no decision can raise its bound
    };

    [[nodiscard]] double floor_for(const std::vector<int>& services) const;
    [[nodiscard]] double value() const;
    [[nodiscard]] bool is_beaten(double bound) const;
    [[nodiscard]] std::int64_t work() const;
    void refresh(Control& control);
    void take_up_lowest();
    bool step(Control& control);
    void decide_by_prices(double bound);
    void note_root(double bound);
    void note_sites();
    void put_aside(Branch branch);
    void branch();

    const Problem& problem_;
    std::vector<int> services_;
    std::vector<double> floors_; // by service: what its ends cost at least
    ReachGraph graph_;
    LeastCosts least_;
    std::array<std::vector<double>, 2> refreshed_at_; // the prices from which those stem
    double known_ = infinity;
    std::int64_t exact_work_ = 0; // of the last exact pass
    std::vector<Branch> waiting_; // a heap, the lowest first
    // The branch in hand, its relaxation, and its best bound after each step.
    Branch current_{0, nullptr, {}};
    std::unique_ptr<Relaxation> relaxation_;
    std::vector<double> history_;
    // The best bound with no site decided, and by service what each adds to it.
    double root_ = 0;
    std::vector<double> worths_;
    std::vector<int> left_out_;
    std::vector<double> slot_prices_, end_prices_;
    std::vector<int> likely_sites_;
    double lowest_leaf_ = infinity;
    bool has_branched_ = false;
    bool is_final_ = false;
};

} // namespace waveplace::design
