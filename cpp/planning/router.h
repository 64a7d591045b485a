#pragma once

#include "network/transport.h"
#include "planning/candidate.h"
#include "simulation/route_table.h"
#include "support/control.h"

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <utility>
#include <vector>

namespace waveplace {

// How first routes are chosen. Only the last two heed the links' fibres.
enum class Routing : std::uint8_t { fixed, balanced, optimised };

// Chooses the routes and alternates that suit other sites and fibres than a problem has. One thread
// at a time may use it.
class Router {
public:
    using Table = std::shared_ptr<const RouteTable>;

    // Each pair has the `supplied` alternates, or without those, up to `alternates` that are
    // sought. It throws std::bad_alloc rather than keep routes of more than `most_bytes`.
    Router(Table own, Optics optics, std::vector<Rate> rates, Routing routing, int alternates,
           std::shared_ptr<const Alternates> supplied, double most_bytes);

    [[nodiscard]] const Table& own_routes() const { return own_; }
    // Whether other sites get other routes. Optimised ones do, if a reach limits their segments.
    [[nodiscard]] bool follows_sites() const {
        return routing_ == Routing::optimised && optics_.reach > 0;
    }
    // The problem's own network.
    [[nodiscard]] std::unique_ptr<const Transport> transport() const {
        return transport_with(optics_);
    }
    // The same with so many fibres on each link.
    [[nodiscard]] std::unique_ptr<const Transport> transport(std::vector<int> fibres) const;

    // For a candidate with so many fibres on each link. The same question gets the same table, by
    // which the search knows what it has tried. Throws Stopped.
    Table routes_for(const Candidate& candidate, const std::vector<int>& fibres, Control& control);
    // The same routes, but not kept. Many threads may ask for these at once.
    [[nodiscard]] Table new_routes_for(const Candidate& candidate, const std::vector<int>& fibres,
                                       Control& control) const;
    // About as many calls as could be simulated in the time that they take.
    [[nodiscard]] double work() const;
    // For these sites on the problem's own fibres. If time runs out, they suit the sites less well.
    [[nodiscard]] Table routes_for(const Sites& sites, Control& control) const;
    // These first routes, with alternates that suit the sites. Pairs for which there is no time
    // keep their own.
    [[nodiscard]] Table with_alternates(const Transport& transport, const NodeMask& converts,
                                        Routes first, Control& control) const;

private:
    [[nodiscard]] std::unique_ptr<const Transport> transport_with(const Optics& optics) const;
    [[nodiscard]] bool follows_fibres() const;
    [[nodiscard]] Table for_sites(const Sites& sites, const Optics& optics, Control& control) const;
    [[nodiscard]] Table for_fibres(const Optics& optics, Control& control) const;
    [[nodiscard]] Table table_of(const Network& network, Routes first,
                                 const std::function<Alternates(const Routes&)>& seek) const;

    Table own_;
    Optics optics_;
    std::vector<Rate> rates_;
    Routing routing_;
    int alternates_;
    std::shared_ptr<const Alternates> supplied_;
    double free_bytes_;
    std::map<std::pair<Sites, std::vector<int>>, Table> known_; // by sites and fibres
};

} // namespace waveplace
