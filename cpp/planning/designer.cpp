#include "planning/designer.h"

#include "planning/site_descent.h"
#include "routing/optimising.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace {
namespace {

constexpr int pairs_in_a_sketch = 1200;
constexpr std::size_t routes_on_a_menu = 6;
constexpr int passes_after_widening = 3;
constexpr int widenings_for_all_pairs = 3;
// Chosen by simulation: 0.3 and 0.6 gave about the same costs, and 1 up to 15% more.
constexpr double converted_if_sparing = 0.5;
constexpr double near_enough = 0.008; // a share of the slot load that is aimed at

// Of sites and units that are free, fewer are still better, and sites come first.
CostModel with_positive_prices(CostModel prices) {
    const double dearest = *std::max_element(prices.site_price.begin(), prices.site_price.end());
    const double least = prices.unit_price > 0 ? prices.unit_price / 10 : 1e-3 * dearest;
    for (double& price : prices.site_price)
        price = prices.unit_price + dearest > 0 ? std::max(price, least) : 1;
    if (prices.unit_price == 0)
        prices.unit_price = 1e-4 * (dearest > 0 ? dearest : 1);
    return prices;
}

void widen_menus(RouteMenus& menus, const NodeMask& sites, Control& control) {
    if (menus.tariff.converted < 1)
        menus.widen(NodeMask(sites.size()), routes_on_a_menu, control);
    menus.widen(sites, routes_on_a_menu, control);
    for (int pass = 0; pass < passes_after_widening; ++pass) {
        control.throw_if_stopped();
        menus.choose();
    }
}

} // namespace

Designer::Designer(const SearchContext& context, const Candidate& first, bool reroutes)
    : context_(context), control_(context.trials.control()), first_(first), reroutes_(reroutes),
      prices_(with_positive_prices(context.cost_model)), movable_(prices_.candidate_sites),
      transport_(context.router.transport(
          context.cost_model.fibre_counts(context.trials.config(), first.fibres))),
      sketch_(*transport_, *first.routes, first.sites, pairs_in_a_sketch,
              {.prices = &prices_,
               .erlangs = context.trials.config().erlangs,
               .converted = first.conversion == Conversion::sparing && transport_->is_elastic()
                                ? converted_if_sparing
                                : 1}) {}

void Designer::keep_first_sites() {
    for (const int node : first_.sites) {
        std::erase(movable_, node);
        if (sketch_.converts()[node] == 0)
            sketch_.toggle(node);
    }
}

// The new weight is the penalty that balanced the equipment last time, as in the method of
// multipliers. Its bounds keep a load that cannot be had from swamping the prices.
void Designer::aim_at(double load) {
    Tariff& tariff = sketch_.tariff;
    double cheapest = infinity;
    for (const int node : prices_.everywhere())
        cheapest = std::min(cheapest, prices_.site_price[node]);
    const double money = sketch_.equipment() + cheapest + (prices_.unit_price * tariff.erlangs / 8);
    tariff.weight = std::clamp(sketch_.penalty(), money / 32, money);
    tariff.reference = load;
}

// Routes by way of further sites give those sites a fair trial.
void Designer::widen() {
    if (!reroutes_)
        return;
    NodeMask more = sketch_.converts();
    for (const int node : movable_)
        more[node] |= rng_.chance(0.2) ? 1 : 0;
    widen_menus(sketch_, more, control_);
    widen_menus(sketch_, sketch_.converts(), control_);
}

void Designer::redesign(double load, std::optional<int> count) {
    for (int round = 0; round < 3; ++round) {
        aim_at(load);
        widen();
        improve_sites(sketch_, movable_, count, control_);
        if (std::abs((sketch_.load() / load) - 1) < near_enough ||
            sketch_.equipment() >= sketch_.tariff.budget)
            break;
    }
}

// Where the load counts for far more than the units, the sites gather at the busiest hubs.
void Designer::shake(double load, std::optional<int> count) {
    Sites sites = movable_;
    std::erase_if(sites, [&](int node) { return sketch_.converts()[node] == 0; });
    if (sites.empty())
        return;
    const int fewer = static_cast<int>(marked_nodes(sketch_.converts()).size()) - rng_.below(2);
    rng_.shuffle(sites);
    sites.resize(1 + rng_.below(static_cast<int>(std::min<std::size_t>(sites.size(), 6))));
    aim_at(load);
    const Tariff tariff = sketch_.tariff;
    sketch_.tariff.weight *= rng_.chance(0.5) ? 30 : 1;
    Sites others = movable_;
    for (const int site : sites) {
        sketch_.toggle(site);
        others = without_site(std::move(others), site);
    }
    widen();
    improve_sites(sketch_, others, count.value_or(fewer), control_);
    sketch_.tariff = tariff;
    widen();
    improve_sites(sketch_, movable_, count, control_);
}

void Designer::move_to(const Sites& sites, double load) {
    sketch_.set_sites(sites);
    for (int round = 0; reroutes_ && round < 3; ++round) {
        widen_menus(sketch_, sketch_.converts(), control_);
        aim_at(load);
    }
}

void Designer::set_measure(int number) {
    const double load = sketch_.load();
    sketch_.tariff.continuity = Tariff{}.continuity * (number % 2);
    if (sketch_.tariff.converted < 1)
        sketch_.tariff.converted = converted_if_sparing + (number % 4 < 2 ? 0.15 : -0.15);
    sketch_.set_sites(marked_nodes(sketch_.converts()));
    sketch_.tariff.reference *= sketch_.load() / load;
}

Candidate Designer::candidate() {
    Candidate found = first_.at(marked_nodes(sketch_.converts()));
    if (!reroutes_)
        return found;
    if (first_.routes->pairs() > most_pairs || !transport_->is_elastic())
        return context_.rerouted(found);
    // The routes with the least load are the start, since menus alone get there slowly.
    const RouteTable least(
        std::make_shared<Routes>(route_for_sites(*transport_, sketch_.converts(), control_)),
        nullptr);
    RouteMenus whole(*transport_, least, found.sites, least.pairs(), sketch_.tariff);
    whole.tariff.weight = sketch_.penalty();
    for (int round = 0; round < widenings_for_all_pairs; ++round) {
        whole.tariff.reference = whole.load(); // so that slots weigh against units as in the sample
        widen_menus(whole, sketch_.converts(), control_);
    }
    Routes routes = route_as_supplied(transport_->network(), whole.routes());
    found.routes = context_.router.with_alternates(*transport_, sketch_.converts(),
                                                   std::move(routes), control_);
    control_.throw_if_stopped();
    return found;
}

} // namespace waveplace
