#pragma once

#include "design/chain_search.h"

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace::design {

enum class SiteChoice : std::uint8_t { undecided, open, closed };

// The linear program in which a service may be shared out over several chains of the reach graph,
// and a node may be a site in part. No service may be regenerated at a node by more than that part,
// and no link may carry more slots than it has. Slots need not be adjacent or continuous.
//
// Those two rules have prices: a toll λ[s][v] for service s at node v, and μ[e] for a slot of link
// e. For any prices of 0 or more, no design costs less than
//
//     Σ_s (cheapest chain of s under λ and μ) + Σ_v min(0, cost of v − Σ_s λ[s][v]) − Σ_e
//     μ[e]·slots[e].
//
// A 1+1 service's chain is a pair of lightpaths, which pays a toll once. Live lightpaths are left
// out, with what they take. The owned transceivers of one mode at one node are a *pool*, which is
// priced like a link whose slots they are. More can be bought, so its price is at most the mode's.
//
// The prices come from the method of multipliers: services shift their shares to their cheapest
// chains, and each price moves by as much as its rule is broken.
class Relaxation {
public:
    // For these services. The problem must outlive it.
    Relaxation(const Problem& problem, std::span<const int> services, const ReachGraph& graph,
               const LeastCosts& least, Control& control);

    [[nodiscard]] SiteChoice choice(int node) const { return sites_[node].choice; }
    void decide(int node, SiteChoice choice);

    // Shifts shares between the known chains, and moves the prices.
    void balance();
    // Gives each service its cheapest chain, in a graph with the prices below. Returns the sum
    // above, which is a bound if the search is exact and `least` is fresh.
    double find_chains(const ReachGraph& graph, const LeastCosts& least, bool is_exact,
                       Control& control);
    // How much higher the last exact sum might be, had no search for a pair been cut short.
    [[nodiscard]] double doubt() const { return doubt_; }
    // Lets those searches go on for longer, and returns whether they will.
    bool search_longer();

    // μ, by link.
    [[nodiscard]] std::vector<double> slot_prices() const;
    // Of a transceiver, by node and mode. It is empty if nothing is owned.
    [[nodiscard]] std::vector<double> end_prices() const;
    // What a service added to the last such sum, and whether that left it out.
    [[nodiscard]] double worth(int service) const { return demand_of(service).worth; }
    [[nodiscard]] bool leaves_out(int service) const {
        return demand_of(service).chains.front().part > 0.5;
    }
    // From 0 to 1.
    [[nodiscard]] double openness(int node) const { return sites_[node].openness; }
    // How much the bound rises if an undecided node must be a site, or must not if it is negative.
    [[nodiscard]] double unpaid(int node) const;
    // Whether some service is still regenerated at a node by far more than its openness.
    [[nodiscard]] bool are_tolls_rising() const;
    // What the shares cost. The bound comes near it as the prices settle.
    [[nodiscard]] double cost() const;
    [[nodiscard]] std::int64_t work() const { return work_; }
    [[nodiscard]] std::int64_t size() const;

private:
    // Of one demand at one node.
    struct Toll {
        double count; // the demand's
        double price = 0;
        double use = 0; // the share that is regenerated here
    };
    struct TollAt {
        int node;
        int index;
        bool operator==(const TollAt&) const = default;
    };
    struct Site {
        SiteChoice choice = SiteChoice::undecided;
        double openness = 0;
        double step = 0; // of its tolls
        std::vector<Toll> tolls;
    };
    struct Share {
        double cost; // of its transceivers that are in no pool
        double part = 0;
        std::vector<TollAt> stops;
        std::vector<SlotUse> uses;
    };
    // Services that are alike. The first chain stands for leaving them out, at a high cost.
    struct Demand {
        int service;
        double count;
        std::vector<Share> chains;
        std::vector<TollAt> tolls;
        double worth = 0;
        double doubt = 0;
    };
    // What the searches for pairs have learnt. All copies of a relaxation share it.
    struct Pairs {
        std::vector<KnownRoutes> routes; // by demand
        int most_branches;
    };

    [[nodiscard]] const Demand& demand_of(int service) const;
    [[nodiscard]] double moved_toll(TollAt at) const;
    [[nodiscard]] double moved_slot_price(int link, double more_slots = 0) const;
    [[nodiscard]] double stiffness(const Demand& demand, const Share& from, const Share& to);
    void shift(const Demand& demand, Share& chain, double share);
    void balance(Demand& demand);
    void balance(int node);
    void adopt(Demand& demand, Chain found);
    [[nodiscard]] double price_of(const Share& chain, std::span<const double> tolls) const;
    void add_limit(double capacity, double step, double ceiling);

    const Problem* problem_;
    std::vector<Demand> demands_;
    std::vector<Site> sites_; // by node
    std::shared_ptr<Pairs> pairs_;
    double doubt_ = 0;
    // All by the link that stands for a spectrum, and after the links by pool.
    std::vector<double> capacities_;
    std::vector<double> ceilings_; // of the prices
    std::vector<double> slot_prices_;
    std::vector<double> slot_steps_;
    std::vector<double> excess_; // of the slots that it carries over those that it has
    std::vector<int> change_;    // 0 between uses
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
