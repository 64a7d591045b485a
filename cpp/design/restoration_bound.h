#pragma once

#include "design/chain_search.h"
#include "design/peak_program.h"

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace waveplace::design {

// Proves a lower bound on the cost of carrying and fully protecting some services, of which some
// are restored. A *scenario* is the network intact, or with one cut. In each, every restored
// service needs a lightpath, while the others keep theirs, and the transceivers, sites and slots
// must suffice. A restored service that is not live may move even if the cut does not hit it,
// routes may have loops, and slots need not be adjacent or continuous.
//
// Any set of scenarios gives a bound, so it begins with the intact one, and adds the most harmful
// cuts whenever the prices have settled.
class RestorationBound {
public:
    // The problem must outlive it. A restored service that lacks a lightpath must be left out, and
    // not passed as unprotected, since it frees its transceivers in a cut.
    RestorationBound(const Problem& problem, std::vector<int> services);

    [[nodiscard]] const std::vector<int>& services() const { return services_; }
    // No design costs less that carries and fully protects these services, in rising order.
    [[nodiscard]] double value_for(const std::vector<int>& services) const;
    // Whether the prices have settled for the first cuts, and whether more work is of no use.
    [[nodiscard]] bool has_settled() const { return stage_ > 1 || is_final_; }
    [[nodiscard]] bool is_final() const { return is_final_; }

    // Works for about so long, and returns for how long. `known` is the cost of a design for the
    // services, or infinity. After a stop only `value_for` may be used.
    std::int64_t advance(std::int64_t work, double known, Control& control);

private:
    using Tolls = std::map<int, double>; // by node
    // Services that are alike.
    struct Kind {
        int service;
        double count;
        // What one of them adds to the bound of this pass, and to the best.
        double worth = 0;
        double best_worth = 0;
        double harm = 1; // how much it counts in the choice of further cuts
    };
    // The live lightpaths of a kind in one scenario, or else the others.
    struct Demand {
        int kind;
        int number; // in the program
        bool is_live;
        std::map<int, int> tolls; // rows, by node
    };
    struct Scenario {
        int cut;
        std::vector<int> rows; // by resource, but for the sites
        std::vector<Demand> demands;
    };

    // The resources are the transceivers by node and mode, the links' slots, and the sites.
    [[nodiscard]] int slots(int link) const { return pools_ + link; }
    [[nodiscard]] int site(int node) const { return slots(problem_.links()) + node; }
    [[nodiscard]] std::int64_t work() const;

    void add_resources();
    void add_demands(Scenario& scenario, bool are_restored);
    void add_scenario(int cut, double share, const std::vector<double>& prices,
                      const std::vector<Tolls>& tolls);
    std::vector<int> harmful_cuts(int count, const std::vector<Tolls>& tolls, Control& control);
    void add_cuts(int count, Control& control);
    void set_prices(const Scenario& scenario, int cut, Control& control);
    void find_options(Scenario& scenario, Control& control);
    double find_option(const Scenario& scenario, Demand& demand);
    void offer(const Scenario& scenario, Demand& demand, const Chain& chain);
    void end_pass(Control& control);

    const Problem& problem_;
    std::vector<int> services_;
    const int pools_;
    std::vector<Kind> kinds_;
    PeakProgram program_;
    ReachGraph graph_;
    LeastCosts least_;
    ChainSearch search_;
    // The first stands for all of them, and has the services that are not restored.
    std::vector<Scenario> scenarios_;
    std::vector<int> waiting_; // the cuts that have no scenario yet
    // A pass finds options in one scenario after the other, and then balances them.
    std::size_t turn_ = 0;
    int stage_ = 0;
    std::vector<double> history_; // of the best bound in this stage, after each pass
    double best_ = 0;
    bool is_final_ = false;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
