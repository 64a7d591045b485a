#include "routing/slot_router.h"

#include "network/alternates.h"
#include "network/trees.h"
#include "paths/shortest.h"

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
constexpr double gain_worth_a_pass = 2e-4;
constexpr double gain_worth_a_move = 1e-3;

// Products and square roots round alike everywhere, which std::pow does not.
double raised(double x) {
    return (x * x) * (x * x);
}
double rooted(double x) {
    return std::sqrt(std::sqrt(x));
}

// A link beyond the reach of one rate may still carry the others, so it is a last resort.
std::vector<Tree> shortest_trees(const Transport& transport, Control& control) {
    const Network& network = transport.network();
    const std::vector<std::int64_t> lengths = transport.optics().lengths_in_reach();
    Control patient = Control::without_limit(control);
    return trees_along(network, patient, [&](int to) {
        Directions way = least_length(network, transport.usable_lengths(), to);
        if (std::ssize(way.order) == network.nodes())
            return way;
        const Directions any = least_length(network, lengths, to);
        for (const int node : std::span(any.order).subspan(1))
            if (way.link[node] < 0) {
                way.link[node] = any.link[node];
                way.order.push_back(node);
            }
        return way;
    });
}

} // namespace

SlotRouter::SlotRouter(const Transport* transport, NodeMask converts, std::vector<Tree> trees)
    : transport_(transport), converts_(std::move(converts)), trees_(std::move(trees)),
      weights_(transport->optics().load_weights()) {
    double spectra = 0;
    for (int link = 0; link < std::ssize(weights_); ++link)
        spectra += transport->optics().spectrum_of[link] == link ? 1 : 0;
    spare_price_ = spare_price / std::max(spectra, 1.0);
}

SlotRouter::SlotRouter(const Transport& transport, NodeMask converts, Control& control)
    : SlotRouter(&transport, std::move(converts), shortest_trees(transport, control)) {
    add_up();
}

SlotRouter::SlotRouter(const Transport& transport, NodeMask converts, const Routes& routes,
                       const Alternates* alternates)
    : SlotRouter(&transport, std::move(converts), routes.trees()) {
    check_routes(transport.network(), routes, alternates);
    take_traffic(transport.network(), trees_);
    add_up();
    for (int to = 0; to < transport.nodes() && alternates != nullptr && lost_ > 0; ++to) {
        Tree& tree = trees_[to];
        const std::vector<Tail> found = tails(tree, {});
        for (int step = 1; step < std::ssize(found); ++step) {
            const Link ends{.source = transport.source(tree[step].link), .target = to};
            for (int choice = 0; choice < alternates->count(ends); ++choice)
                if (!found[step].is_in_reach && tree[step].traffic > 0 &&
                    transport.is_in_reach(alternates->route(ends, choice), converts_))
                    serve(tree, step, alternates->route(ends, choice));
        }
    }
    rescale();
}

// By step. The open segment is the first, and starts at the step even if that is at a site.
std::vector<SlotRouter::Tail> SlotRouter::tails(const Tree& tree,
                                                std::span<const double> prices) const {
    std::vector<Tail> found(tree.size());
    for (std::size_t step = 1; step < tree.size(); ++step) {
        const int link = tree[step].link;
        auto [route, is_in_reach] = found[tree[step].next];
        if (converts_[transport_->target(link)] != 0)
            route = {.closed = transport_->cost(route)};
        found[step] = {transport_->extended(route, link, prices.empty() ? 0 : prices[link], false),
                       is_in_reach && transport_->reaches(route, link)};
    }
    return found;
}

// Finds the loads and the lost traffic afresh.
void SlotRouter::add_up() {
    loads_.assign(weights_.size(), 0);
    lost_ = 0;
    std::vector<double> traffic; // by step: all that takes it
    std::vector<double> slots;   // the same, times its widths
    for (const Tree& tree : trees_) {
        const std::vector<Tail> found = tails(tree, {});
        traffic.assign(tree.size(), 0);
        slots.assign(tree.size(), 0);
        for (auto step = std::ssize(tree) - 1; step > 0; --step) {
            const auto [next, link, own] = tree[step];
            const double width = transport_->width(found[step].route.length);
            traffic[step] += own;
            slots[step] = converts_[transport_->source(link)] != 0 ? traffic[step] * width
                                                                   : slots[step] + (own * width);
            loads_[transport_->optics().spectrum_of[link]] += slots[step] * weights_[link];
            lost_ += found[step].is_in_reach ? 0 : own;
            traffic[next] += traffic[step];
            slots[next] += slots[step];
        }
    }
    rescale();
}

void SlotRouter::carry(Path route, double traffic) {
    transport_->for_each_segment(route, converts_, [&](Path links, std::int64_t length) {
        const double slots = traffic * transport_->width(length);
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

std::vector<RoutingCost> SlotRouter::costs_with_one_more() const {
    const Transport& net = *transport_;
    std::vector<RoutingCost> found(net.nodes(), cost());
    std::vector<std::vector<double>> loads(net.nodes(), loads_); // by the new site
    std::vector<int> route;
    for (const Tree& tree : trees_)
        for (int step = 1; step < std::ssize(tree); ++step) {
            const double traffic = tree[step].traffic;
            if (traffic == 0)
                continue;
            read_route(tree, step, route);
            int too_long = 0;
            if (lost_ > 0)
                net.for_each_segment(route, converts_, [&](auto, std::int64_t length) {
                    too_long += length > net.reach() ? 1 : 0;
                });
            net.for_each_segment(route, converts_, [&](auto links, std::int64_t length) {
                const double whole = net.width(length);
                std::int64_t head = 0;
                for (std::size_t split = 1; split < links.size(); ++split) {
                    const int node = net.source(links[split]);
                    head += net.length(links[split - 1]);
                    if (too_long == 1 && length > net.reach() &&
                        std::max(head, length - head) <= net.reach())
                        found[node].lost -= traffic;
                    const double before = traffic * (whole - net.width(head));
                    const double after = traffic * (whole - net.width(length - head));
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
    converts_[node] = converts ? 1 : 0;
    add_up();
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
double SlotRouter::price(Path route, double traffic) const {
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

// Moves the traffic that starts at a step from a route out of reach to this one.
void SlotRouter::serve(Tree& tree, int step, Path route) {
    const double traffic = tree[step].traffic;
    read_route(tree, step, route_);
    carry(route_, -traffic);
    carry(route, traffic);
    lost_ -= traffic;
    move_route(tree, step, route);
}

// `cost` is that of the step's route at the search's prices, or infinity if it is out of reach. The
// load is convex, so a way that costs no less at those prices is not worth a closer look.
void SlotRouter::choose(Tree& tree, int step, double cost, const SegmentSearch& search) {
    const auto& ways = search.ways_to(transport_->source(tree[step].link));
    const auto is_promising = [&](const auto& way) {
        return way.cost < cost * (1 - gain_worth_a_move);
    };
    const double traffic = tree[step].traffic;
    if (traffic == 0 || ways.empty() || !is_promising(ways.front()))
        return;
    read_route(tree, step, route_);
    carry(route_, -traffic);
    double best = cost < infinity ? price(route_, traffic) * (1 - 1e-9) : infinity;
    bool has_moved = false;
    for (auto way = ways.begin(); way != ways.end() && is_promising(*way); ++way) {
        search.trace(*way, offer_);
        if (const double asked = price(offer_, traffic); asked < best) {
            best = asked;
            std::swap(route_, offer_);
            has_moved = true;
        }
    }
    carry(route_, traffic);
    lost_ -= cost < infinity ? 0 : traffic;
    if (has_moved)
        move_route(tree, step, route_);
}

void SlotRouter::tidy(Tree& tree) const {
    tree = tidied(tree, transport_->network().links(), transport_->nodes());
}

void SlotRouter::reroute(SegmentSearch& search, Control& control) {
    for (int to = 0; to < transport_->nodes() && !control.stopped(); ++to) {
        Tree& tree = trees_[to];
        if (tree.size() == 1)
            continue;
        rescale();
        const std::vector<double> asked = prices();
        search.run({.source = to,
                    .converts = &converts_,
                    .prices = asked,
                    .is_backward = true,
                    .is_rough = true});
        const std::vector<Tail> found = tails(tree, asked);
        for (int step = 1; step < std::ssize(found); ++step)
            choose(tree, step,
                   found[step].is_in_reach ? transport_->cost(found[step].route) : infinity,
                   search);
        if (tree.size() > found.size())
            tidy(tree);
    }
    rescale();
}

void SlotRouter::serve_all(SegmentSearch& search, Control& control) {
    for (int to = 0; to < transport_->nodes() && lost_ > 0; ++to) {
        Tree& tree = trees_[to];
        const std::vector<Tail> found = tails(tree, {});
        std::vector<int> unserved;
        for (int step = 1; step < std::ssize(found); ++step)
            if (!found[step].is_in_reach && tree[step].traffic > 0)
                unserved.push_back(step);
        if (unserved.empty())
            continue;
        const auto source_of = [&](int step) { return transport_->source(tree[step].link); };
        const SegmentSearch::Query query{.source = to, .converts = &converts_, .is_backward = true};
        search.run_with_loops(query);
        std::erase_if(unserved, [&](int step) { return search.ways_to(source_of(step)).empty(); });
        if (unserved.empty())
            continue;
        search.run(query);
        for (const int step : unserved)
            choose(tree, step, infinity, search);
        for (const int step : unserved) {
            if (tree[step].traffic == 0)
                continue;
            if (offer_ = search.find_any(source_of(step), to, converts_); !offer_.empty())
                serve(tree, step, offer_);
        }
        tidy(tree);
        if (control.stopped())
            control.rethrow();
    }
    rescale();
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

Routes SlotRouter::first_routes() const {
    return tidy_routes(transport_->network(), trees_);
}

} // namespace waveplace
