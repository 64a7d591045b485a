#pragma once

#include "design/chain_search.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace waveplace::design {

// Seeks the best sites by simulated annealing, as if every slot were free at a price. A move closes
// a site, opens one, or does both. Each sweep estimates all such moves at once, from the least
// costs through the sites in hand, and routes the services only for the moves that it draws.
//
// A 1+1 service is judged by the routes that it knows, and between two sweeps some of them seek
// more, through the sites in hand or nearly those.
class SiteSearch {
public:
    // For these services. The problem must outlive it.
    SiteSearch(const Problem& problem, std::span<const int> services, std::uint64_t seed);

    // As for a reach graph. It must have prices before it works. After a stop only `best` may be
    // used.
    void set_prices(const std::vector<double>& prices, Control& control,
                    const std::vector<double>& end_prices);
    // Goes on from these sites and any others that a service needs. Returns their cost with the
    // services'.
    double start_from(std::span<const int> sites, Control& control);
    void resume_best(Control& control);
    // Cools down once, from where it stands.
    void anneal(std::int64_t work, Control& control);

    [[nodiscard]] const std::vector<int>& best() const { return best_; }
    [[nodiscard]] double best_cost() const { return best_cost_; }
    [[nodiscard]] std::int64_t work() const;

private:
    struct Route {
        double cost = 0;
        std::vector<int> stops;
    };
    // Services that are alike.
    struct Demand {
        int service;
        double count;
        Route route;
        KnownRoutes known; // if it is 1+1
    };

    void add_site(int node);
    void drop_site(int node);
    void open_needed_sites(Demand& demand);
    void explore(std::int64_t work, Control& control);
    void swap_route(int demand, Route& route);
    bool reroute(int demand, ChainSearch& search, double limit);
    void undo(std::size_t kept);
    void close(int node);
    bool open_if_worth(int node, double most_cost, Control& control);
    void keep();
    void add_gains(const Demand& demand, double from, double to, std::vector<float>& gains);
    void replace(int site, std::vector<float> gains, double heat, Control& control);
    void sweep(double heat, Control& control);

    const Problem& problem_;
    Rng rng_;
    ReachGraph graph_;
    LeastCosts by_candidates_;
    LeastCosts by_sites_; // through the sites, and some that were closed in this sweep
    ChainSearch among_candidates_;
    ChainSearch among_sites_;
    PairChoice pair_choice_;
    std::vector<Demand> demands_;
    std::vector<int> paired_; // those that are 1+1
    std::size_t explored_ = 0;
    double stranded_cost_ = 0; // of a service that has no lightpath
    std::vector<int> sites_;
    std::vector<double> tolls_;           // by node: 0 at those, and else infinite
    std::vector<std::vector<int>> users_; // by node: the demands that stop there
    double cost_ = 0;                     // of their routes, and of the nodes that have users
    std::vector<std::pair<int, Route>> replaced_; // in the move in hand
    std::vector<int> best_;
    double best_cost_ = infinity;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
