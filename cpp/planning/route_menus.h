#pragma once

#include "network/transport.h"
#include "planning/cost_model.h"

#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// What sites and routes are estimated to cost, in money:
//     the sites' prices + the price of their units + weight × (slot load / reference)^16.
// The last term stands for the blocking, which rises about as steeply.
struct Tariff {
    const CostModel* prices;
    double erlangs;
    double converted = 1; // the share of the calls that are regenerated wherever it saves slots
    // A segment needs the same slots on each link, so each link makes it weigh this share more.
    double continuity = 0.07;
    double weight = 0;
    double reference = 1;
    double budget = infinity; // no further sites are sought once the equipment costs more
};

// Less is better, and the first member comes first.
struct Valuation {
    std::int64_t stranded; // the traffic out of reach
    double money;

    auto operator<=>(const Valuation&) const = default;
};

// A model of narrowest calls that is quick enough to try thousands of sites. Each pair takes one
// route from a short menu, and is regenerated wherever that saves slots. So a change of sites needs
// no search for routes, and touches only the pairs with a route through that node.
class RouteMenus {
public:
    // Each menu starts with one of these routes. Of more than `most_pairs` it keeps a sample, which
    // stands for the rest. `transport` must outlive this.
    RouteMenus(const Transport& transport, const RouteTable& routes, const Sites& sites,
               int most_pairs, Tariff prices);

    Tariff tariff;

    [[nodiscard]] const Transport& transport() const { return *transport_; }
    [[nodiscard]] const NodeMask& converts() const { return converts_; }
    // As SlotRouter defines it, for one Erlang in all.
    [[nodiscard]] double load() const;
    // The tariff's first two terms, its last, and all three.
    [[nodiscard]] double equipment() const;
    [[nodiscard]] double penalty() const;
    [[nodiscard]] Valuation valuation() const { return {stranded_, equipment() + penalty()}; }
    [[nodiscard]] Paths routes() const;

    void set_sites(const Sites& sites);
    // Adds or removes a site, and lets the pairs that it touches choose again.
    void toggle(int node);
    // Lets every pair choose again.
    void choose();
    // Adds to each menu the route that would now be cheapest with these sites. A menu keeps the
    // `most` that were latest added or in use.
    void widen(const NodeMask& sites, std::size_t most, Control& control);

private:
    struct Pair {
        Link ends;
        double share; // of all the traffic
    };
    // What only `widen` changes, and copies share.
    struct Menus {
        std::vector<Pair> pairs;           // by source
        std::vector<int> first_route{0};   // by pair, and one past the end
        std::vector<std::size_t> first{0}; // by route: its place in `links`, and one past the end
        std::vector<int> links;
        std::vector<std::vector<std::pair<int, int>>> through; // by node: pairs and their routes

        [[nodiscard]] Path route(int at) const {
            return Path(links).subspan(first[at], first[at + 1] - first[at]);
        }
        void add(Path route);
    };
    struct Hop {
        float slots;  // for the link's capacity
        int spectrum; // the link that owns it
        int unit;     // the node at which the call then takes one, or one past the last node
    };
    // What a little more of each thing would cost.
    struct Margins {
        double busy;               // a slot on a link, over the cube of the link's load
        double spare;              // a slot on any link
        std::vector<double> units; // by Hop::unit: regenerating all the traffic
    };
    // A place at which a segment may start, and the best way on from it.
    struct Junction {
        int place;
        std::int64_t length; // from the source
        double slots;
        int next;
    };

    void adopt(Menus menus);
    void lay_out(int route);
    void carry(int pair, double sign);
    void choose(int pair, const Margins& margins);
    [[nodiscard]] std::span<const Hop> hops(int route) const;
    [[nodiscard]] double busiest() const;
    [[nodiscard]] double units_to_buy(int node, double erlangs) const;
    [[nodiscard]] Margins margins() const;
    [[nodiscard]] std::vector<double> link_prices(const NodeMask& sites) const;

    const Transport* transport_;
    std::vector<double> weights_; // by link
    double spare_price_;          // for each link
    NodeMask converts_;
    std::shared_ptr<const Menus> menus_;
    std::vector<Hop> hops_;           // as Menus::links
    std::vector<char> is_in_reach_;   // by route
    std::vector<int> chosen_;         // by pair: its route
    std::vector<double> loads_;       // by Hop::spectrum
    std::vector<double> regenerated_; // by Hop::unit: a share of all the traffic
    std::int64_t stranded_ = 0;
    std::vector<Junction> junctions_;
};

} // namespace waveplace
