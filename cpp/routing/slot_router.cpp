#include "routing/slot_router.h"

#include "network/alternates.h"
#include "paths/shortest.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace {
namespace {

// These were chosen by simulating SNDlib and Topology Zoo networks. An exponent of 8 gives routes
// as good, but worse sites, since alternates relieve the busiest links.
constexpr double spare_price = 0.5;
constexpr double load_power = 4;
constexpr int most_settling_passes = 20;
constexpr double gain_worth_a_pass = 5e-4;

// Products and square roots round alike everywhere, which std::pow does not.
double raised(double x) {
    return (x * x) * (x * x);
}
double rooted(double x) {
    return std::sqrt(std::sqrt(x));
}

} // namespace

SlotRouter::SlotRouter(const Transport* transport, NodeMask converts)
    : transport_(transport), converts_(std::move(converts)), flows_(transport->nodes()),
      weights_(transport->optics().load_weights()), loads_(weights_.size()) {
    double spectra = 0;
    for (int link = 0; link < std::ssize(loads_); ++link)
        spectra += transport->optics().spectrum_of[link] == link ? 1 : 0;
    spare_price_ = spare_price / std::max(spectra, 1.0);
}

SlotRouter::SlotRouter(const Transport& transport, NodeMask converts)
    : SlotRouter(&transport, std::move(converts)) {
    const Network& network = transport.network();
    const std::vector<std::int64_t> lengths = transport.optics().lengths_in_reach();
    std::vector<int> route;
    for (int to = 0; to < network.nodes(); ++to) {
        // A link beyond the reach of one rate may still carry the others.
        const Directions usable = least_length(network, transport.usable_lengths(), to);
        const Directions any = least_length(network, lengths, to);
        for (int from = 0; from < network.nodes(); ++from) {
            if (network.traffic(from, to) == 0)
                continue;
            const Directions& way = usable.link[from] >= 0 ? usable : any;
            if (way.link[from] < 0)
                throw NoRoute(from, to);
            route.clear();
            for (int node = from; node != to; node = transport.target(way.link[node]))
                route.push_back(way.link[node]);
            add_flow(route);
        }
    }
    rescale();
}

SlotRouter::SlotRouter(const Transport& transport, NodeMask converts, const Routes& routes,
                       const Alternates* alternates)
    : SlotRouter(&transport, std::move(converts)) {
    for_each_pair(transport.network(), routes, alternates, [&](Link, const auto& own) {
        const auto is_usable = [&](auto route) { return transport.is_in_reach(route, converts_); };
        const auto usable = std::find_if(own.begin(), own.end(), is_usable);
        add_flow(usable != own.end() ? *usable : own.front());
    });
    rescale();
}

void SlotRouter::add_flow(std::span<const int> route) {
    const auto [from, to] = transport_->network().ends(route);
    flows_[from].push_back({.target = to,
                            .traffic = transport_->network().traffic(from, to),
                            .route = {route.begin(), route.end()},
                            .is_served = transport_->is_in_reach(route, converts_)});
    carry(flows_[from].back(), 1);
}

void SlotRouter::carry(const Flow& flow, double sign) {
    transport_->for_each_segment(flow.route, converts_, [&](auto links, std::int64_t length) {
        const double slots = sign * flow.traffic * transport_->width(length);
        for (const int link : links)
            loads_[transport_->optics().spectrum_of[link]] += slots * weights_[link];
    });
}

void SlotRouter::rescale() {
    double sum = 1;
    for (const double load : loads_)
        sum += raised(load);
    scale_ = 1 / rooted(sum);
}

double SlotRouter::load_of(std::span<const double> loads) const {
    double busiest = 0;
    double all = 0;
    for (const double load : loads) {
        busiest += raised(load);
        all += load;
    }
    return rooted(busiest) + (spare_price_ * all);
}

RoutingCost SlotRouter::cost() const {
    RoutingCost found{.load = load_of(loads_)};
    for (const auto& flows : flows_)
        for (const Flow& flow : flows)
            found.lost += flow.is_served ? 0 : flow.traffic;
    return found;
}

std::vector<RoutingCost> SlotRouter::costs_with_one_more() const {
    const Transport& net = *transport_;
    std::vector<RoutingCost> found(flows_.size(), cost());
    std::vector<std::vector<double>> loads(flows_.size(), loads_); // by the new site
    for (const auto& flows : flows_)
        for (const Flow& flow : flows) {
            int too_long = 0;
            if (!flow.is_served)
                net.for_each_segment(flow.route, converts_, [&](auto, std::int64_t length) {
                    too_long += length > net.reach() ? 1 : 0;
                });
            net.for_each_segment(flow.route, converts_, [&](auto links, std::int64_t length) {
                const double whole = net.width(length);
                std::int64_t head = 0;
                for (std::size_t split = 1; split < links.size(); ++split) {
                    const int node = net.source(links[split]);
                    head += net.length(links[split - 1]);
                    if (too_long == 1 && length > net.reach() &&
                        std::max(head, length - head) <= net.reach())
                        found[node].lost -= flow.traffic;
                    const double before = flow.traffic * (whole - net.width(head));
                    const double after = flow.traffic * (whole - net.width(length - head));
                    for (std::size_t at = 0; before + after > 0 && at < links.size(); ++at)
                        loads[node][net.optics().spectrum_of[links[at]]] -=
                            (at < split ? before : after) * weights_[links[at]];
                }
            });
        }
    for (std::size_t node = 0; node < found.size(); ++node)
        found[node].load = load_of(loads[node]);
    return found;
}

void SlotRouter::set_site(int node, bool converts) {
    const auto enters = [&](int link) { return transport_->target(link) == node; };
    std::vector<Flow*> passing;
    for (auto& flows : flows_)
        for (Flow& flow : flows)
            if (std::any_of(flow.route.begin(), flow.route.end() - 1, enters)) {
                passing.push_back(&flow);
                carry(flow, -1);
            }
    converts_[node] = converts ? 1 : 0;
    for (Flow* flow : passing) {
        flow->is_served = transport_->is_in_reach(flow->route, converts_);
        carry(*flow, 1);
    }
    rescale();
}

std::vector<double> SlotRouter::prices() const {
    std::vector<double> found(loads_.size());
    for (std::size_t link = 0; link < found.size(); ++link) {
        const double x = loads_[transport_->optics().spectrum_of[link]] * scale_;
        found[link] = weights_[link] * ((x * x * x) + spare_price_);
    }
    return found;
}

// What this traffic would add to the load, on this route.
double SlotRouter::price(std::span<const int> route, double traffic) const {
    double sum = 0;
    transport_->for_each_segment(route, converts_, [&](auto links, std::int64_t length) {
        const double slots = traffic * transport_->width(length) * scale_;
        for (const int link : links) {
            const double x = loads_[transport_->optics().spectrum_of[link]] * scale_;
            const double more = slots * weights_[link];
            sum += ((raised(x + more) - raised(x)) / load_power) + (spare_price_ * more);
        }
    });
    return sum;
}

void SlotRouter::choose(Flow& flow, const SegmentSearch& search, std::vector<int>& offer) {
    double best = -1; // until the flow is lifted off its route
    for (const int way : search.ways_to(flow.target)) {
        search.trace(way, offer);
        if (offer == flow.route && flow.is_served)
            continue;
        if (best < 0) {
            carry(flow, -1);
            best = flow.is_served ? price(flow.route, flow.traffic) * (1 - 1e-9) : infinity;
        }
        if (const double asked = price(offer, flow.traffic); asked < best) {
            best = std::max(asked, 0.0);
            flow.route = offer;
            flow.is_served = true;
        }
    }
    if (best >= 0)
        carry(flow, 1);
}

void SlotRouter::reroute(SegmentSearch& search, Control& control) {
    std::vector<int> offer;
    for (int from = 0; from < transport_->nodes() && !control.stopped(); ++from) {
        if (flows_[from].empty())
            continue;
        rescale();
        search.run({.source = from, .converts = &converts_, .prices = prices()});
        for (Flow& flow : flows_[from])
            choose(flow, search, offer);
    }
    rescale();
}

void SlotRouter::serve_all(SegmentSearch& search, Control& control) {
    std::vector<int> offer;
    for (int from = 0; from < transport_->nodes(); ++from) {
        std::vector<Flow>& flows = flows_[from];
        if (std::all_of(flows.begin(), flows.end(), [](auto& flow) { return flow.is_served; }))
            continue;
        const NodeMask lit = search.lit_from(from, converts_);
        search.run({.source = from, .converts = &converts_});
        for (Flow& flow : flows)
            if (!flow.is_served)
                choose(flow, search, offer);
        for (Flow& flow : flows) {
            if (flow.is_served || lit[flow.target] == 0)
                continue;
            if (offer = search.find_any(from, flow.target, converts_); !offer.empty()) {
                carry(flow, -1);
                flow.route = offer;
                flow.is_served = true;
                carry(flow, 1);
            }
        }
        if (control.stopped())
            control.rethrow();
    }
}

void SlotRouter::settle(SegmentSearch& search, Control& control) {
    for (int pass = 0; pass < most_settling_passes; ++pass) {
        const RoutingCost before = cost();
        reroute(search, control);
        if (cost() >=
            RoutingCost{.lost = before.lost, .load = before.load * (1 - gain_worth_a_pass)})
            break;
    }
    control.rethrow();
}

Paths SlotRouter::first_routes() const {
    Paths all;
    for (const auto& flows : flows_)
        for (const Flow& flow : flows)
            all.add(flow.route);
    return all;
}

const std::vector<int>& SlotRouter::route(Link ends) const {
    const std::vector<Flow>& flows = flows_[ends.source];
    const auto found = std::partition_point(flows.begin(), flows.end(),
                                            [&](auto& flow) { return flow.target < ends.target; });
    require(found != flows.end() && found->target == ends.target, "a pair has no first route");
    return found->route;
}

} // namespace waveplace
