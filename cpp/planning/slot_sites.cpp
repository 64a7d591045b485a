#include "planning/slot_sites.h"

#include "support/require.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

constexpr double pairs_to_reroute = 2e5; // in one call's trials, which is about half a second
constexpr int passes_a_trial = 2;

} // namespace

SlotSites::SlotSites(std::shared_ptr<const Router> router, const Sites& start, const Sites& movable)
    : router_(std::move(router)), transport_(router_->transport()), start_(transport_->mask(start)),
      movable_(transport_->mask(movable)), search_(*transport_),
      passes_(pairs_to_reroute / transport_->nodes() / transport_->nodes()),
      leaving_(transport_->nodes()) {
    const std::vector<double>& traffic = router_->own_routes()->routes()->link_traffic();
    for (int link = 0; link < std::ssize(traffic); ++link)
        leaving_[transport_->source(link)] += traffic[link];
}

SlotRouter SlotSites::settled(const NodeMask& sites, Control& control) {
    const RouteTable& own = *router_->own_routes();
    if (!router_->follows_sites())
        return {*transport_, sites, *own.routes(), own.alternates().get()};
    SlotRouter router(*transport_, sites, control);
    router.serve_all(search_, control);
    router.settle(search_, control);
    return router;
}

void SlotSites::reroute(SlotRouter& router, Control& control) {
    if (router_->follows_sites())
        router.reroute(search_, control);
    else if (router_->own_routes()->alternates() && transport_->reach_binds() && !control.stopped())
        router = settled(router.converts(), control);
}

std::vector<int> SlotSites::promising(const SlotRouter& router, std::size_t most) const {
    const std::vector<RoutingCost> costs = router.costs_with_one_more();
    std::vector<int> nodes = marked_nodes(movable_);
    std::erase_if(nodes, [&](int node) { return router.converts()[node] != 0; });
    // On a fixed grid a site saves nothing until routes move, so all may tie.
    std::stable_sort(nodes.begin(), nodes.end(), [&](int a, int b) {
        return std::tie(costs[a], leaving_[b]) < std::tie(costs[b], leaving_[a]);
    });
    nodes.resize(std::min(nodes.size(), most));
    return nodes;
}

// Adds one site, or once the time is up, all that are missing.
void SlotSites::grow(std::size_t missing, Control& control) {
    if (!grown_)
        grown_ = settled(start_, control);
    for (const int node : promising(*grown_, control.stopped() ? missing : 1)) {
        order_.push_back(node);
        grown_->set_site(node, true);
    }
    reroute(*grown_, control);
}

void SlotSites::remember(const SlotRouter& router) {
    const RoutingCost cost = router.cost();
    const auto is_twin = [&](const SlotRouter& x) { return x.converts() == router.converts(); };
    const auto is_worse = [&](const SlotRouter& x) { return cost < x.cost(); };
    std::erase_if(leaders_, [&](const SlotRouter& x) { return is_twin(x) && is_worse(x); });
    if (std::none_of(leaders_.begin(), leaders_.end(), is_twin))
        leaders_.insert(std::find_if(leaders_.begin(), leaders_.end(), is_worse), router);
    if (leaders_.size() > wanted_)
        leaders_.pop_back();
}

// Takes out each site in turn, and tries others in its place: more of them in each round.
void SlotSites::swap_sites(SlotRouter best, Control& control) {
    remember(best);
    double left = std::max(passes_, 4.0);
    for (std::size_t tried = 0, breadth = 2; tried < movable_.size();) {
        bool helped = false;
        for (const int gone : marked_nodes(best.converts())) {
            if (movable_[gone] == 0 || left <= 0 || control.stopped())
                continue;
            SlotRouter without = best;
            without.set_site(gone, false);
            reroute(without, control);
            --left;
            std::vector<int> others = promising(without, movable_.size());
            std::erase(others, gone);
            for (std::size_t at = tried; at < std::min(breadth, others.size()) && left > 0; ++at) {
                if (control.stopped())
                    break;
                SlotRouter trial = without;
                trial.set_site(others[at], true);
                for (int pass = 0; pass < passes_a_trial; ++pass, --left)
                    reroute(trial, control);
                remember(trial);
                if (trial.cost() < best.cost()) {
                    best = std::move(trial);
                    helped = true;
                }
            }
        }
        tried = helped ? 0 : breadth;
        breadth = helped ? 2 : 2 * breadth;
    }
}

// Leaves the best placements in `leaders_`.
void SlotSites::search(int count, Control& control) {
    NodeMask sites = start_;
    const std::vector<int> movable = marked_nodes(movable_);
    const auto room =
        std::count_if(movable.begin(), movable.end(), [&](int node) { return start_[node] == 0; });
    for (std::ptrdiff_t at = 0; at < std::min<std::ptrdiff_t>(count, room); ++at) {
        if (at == std::ssize(order_))
            grow(count - at, control);
        sites[order_[at]] = 1;
        if (control.stopped())
            control.rethrow();
    }
    leaders_.clear();
    swap_sites(settled(sites, control), control);
    for (SlotRouter& router : leaders_)
        if (router_->follows_sites())
            router.settle(search_, control);
    std::stable_sort(leaders_.begin(), leaders_.end(),
                     [](const auto& a, const auto& b) { return a.cost() < b.cost(); });
    control.rethrow();
}

std::vector<Candidate> SlotSites::place(int count, int wanted, Control& control) {
    require(count >= 0 && wanted >= 1, "the counts must be positive");
    wanted_ = wanted;
    Control for_search(control, 0.5); // the rest is for alternates
    search(count, for_search);
    std::vector<Candidate> found;
    for (const SlotRouter& leader : std::exchange(leaders_, {})) {
        Router::Table routes = router_->own_routes();
        if (router_->follows_sites()) {
            if (!found.empty() && control.stopped())
                break;
            routes = router_->with_alternates(*transport_, leader.converts(), leader.first_routes(),
                                              control);
        }
        found.push_back({routes, Conversion::sparing, marked_nodes(leader.converts()), {}, {}});
    }
    control.rethrow();
    return found;
}

} // namespace waveplace
