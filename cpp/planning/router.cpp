#include "planning/router.h"

#include "paths/k_shortest.h"
#include "routing/balancing.h"
#include "routing/optimising.h"
#include "routing/slot_alternates.h"
#include "support/require.h"

#include <algorithm>

namespace waveplace {
namespace {

// On more pairs than these, a routing is too slow to follow each added fibre.
constexpr int most_pairs_to_balance = 25'000;
constexpr int most_pairs_to_optimise = 5000;
// The work for each pair, in simulated calls.
constexpr double calls_to_balance = 12;
constexpr double calls_to_optimise = 60;
constexpr double calls_for_an_alternate = 25;

// Each pair's alternates, but for the one that is now its first route.
Alternates other_than_first(const Network& network, const Routes& first, const Alternates& given) {
    Paths kept;
    for_each_pair(network, first, &given, [&](Link, const auto& own) {
        for (const Path route : std::span(own).subspan(1))
            if (!std::equal(route.begin(), route.end(), own[0].begin(), own[0].end()))
                kept.add(route);
    });
    return alternates_as_supplied(network, kept);
}

} // namespace

Router::Router(Table own, Optics optics, std::vector<Rate> rates, Routing routing, int alternates,
               std::shared_ptr<const Alternates> supplied, double most_bytes)
    : own_(std::move(own)), optics_(std::move(optics)), rates_(std::move(rates)), routing_(routing),
      alternates_(alternates), supplied_(std::move(supplied)), free_bytes_(most_bytes) {
    require(own_ != nullptr && routing <= Routing::optimised, "there must be routes and a routing");
    optics_.check(own_->links().size());
    require(alternates == 0 || (alternates > 0 && own_->alternates() != nullptr),
            "to seek alternates, the routes must have some");
    require(most_bytes >= 0, "the memory must not be negative");
}

std::unique_ptr<const Transport> Router::transport_with(const Optics& optics) const {
    const std::vector<double> traffic = own_->routes()->traffic();
    return std::make_unique<Transport>(Network(own_->nodes(), own_->links(), traffic), optics,
                                       rates_);
}

std::unique_ptr<const Transport> Router::transport(std::vector<int> fibres) const {
    Optics optics = optics_;
    optics.link_fibres = std::move(fibres);
    return transport_with(optics);
}

bool Router::follows_fibres() const {
    return (routing_ == Routing::balanced && own_->pairs() <= most_pairs_to_balance) ||
           (routing_ == Routing::optimised && own_->pairs() <= most_pairs_to_optimise);
}

Router::Table Router::routes_for(const Candidate& candidate, const std::vector<int>& fibres,
                                 Control& control) {
    if (!follows_sites() && !follows_fibres())
        return candidate.routes;
    if (!follows_sites() && candidate.fibres.empty())
        return own_;
    Table& table = known_[{follows_sites() ? candidate.sites : Sites(), fibres}];
    if (!table) {
        control.throw_if_stopped();
        table = new_routes_for(candidate, fibres, control);
        free_bytes_ = std::max(0.0, free_bytes_ - table->bytes());
    }
    return table;
}

Router::Table Router::new_routes_for(const Candidate& candidate, const std::vector<int>& fibres,
                                     Control& control) const {
    if (!follows_sites() && !follows_fibres())
        return candidate.routes;
    Optics optics = optics_;
    optics.link_fibres = fibres;
    return follows_sites() ? for_sites(candidate.sites, optics, control)
                           : for_fibres(optics, control);
}

double Router::work() const {
    if (!follows_sites() && !follows_fibres())
        return 0;
    const double first = routing_ == Routing::balanced ? calls_to_balance : calls_to_optimise;
    return own_->pairs() * (first + (alternates_ * calls_for_an_alternate));
}

Router::Table Router::routes_for(const Sites& sites, Control& control) const {
    return follows_sites() ? for_sites(sites, optics_, control) : own_;
}

Router::Table Router::for_sites(const Sites& sites, const Optics& optics, Control& control) const {
    const auto transport = transport_with(optics);
    const NodeMask converts = transport->mask(sites);
    Control for_first(control, alternates_ > 0 ? 0.5 : 1);
    Routes first = route_for_sites(*transport, converts, for_first);
    return with_alternates(*transport, converts, std::move(first), control);
}

Router::Table Router::with_alternates(const Transport& transport, const NodeMask& converts,
                                      Routes first, Control& control) const {
    return table_of(transport.network(), std::move(first), [&](const Routes& routes) {
        return alternates_by_slots(transport, converts, routes, *own_->routes(),
                                   *own_->alternates(), control);
    });
}

Router::Table Router::for_fibres(const Optics& optics, Control& control) const {
    const std::vector<double> traffic = own_->routes()->traffic();
    const Network network(own_->nodes(), own_->links(), traffic);
    const auto route = routing_ == Routing::balanced ? route_balanced : route_optimised;
    return table_of(network, route(network, optics, control), [&](const Routes& routes) {
        const std::vector<std::int64_t> by_hops(network.links().size());
        return find_alternates(network, routes, by_hops, alternates_, free_bytes_, control);
    });
}

Router::Table Router::table_of(const Network& network, Routes first,
                               const std::function<Alternates(const Routes&)>& seek) const {
    std::shared_ptr<const Alternates> further;
    if (supplied_)
        further = std::make_shared<Alternates>(other_than_first(network, first, *supplied_));
    else if (alternates_ > 0)
        further = std::make_shared<Alternates>(seek(first));
    return std::make_shared<RouteTable>(std::make_shared<Routes>(std::move(first)), further,
                                        free_bytes_);
}

} // namespace waveplace
