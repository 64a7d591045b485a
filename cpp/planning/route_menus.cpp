#include "planning/route_menus.h"

#include "paths/segment_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

constexpr double steepness = 16;
constexpr double weight_of_mean_load = 0.5;
constexpr double spare_deviations = 1.2; // of a pool, above the mean that it is asked for
constexpr int updates_a_pass = 8;        // of the margins

double fourth_power(double x) {
    return (x * x) * (x * x);
}

// The traffic from which a pair is sure to be in a sample of about so many.
double sure_traffic(const RouteTable& routes, int most_pairs) {
    if (routes.pairs() <= most_pairs)
        return 0;
    double sure = routes.routes()->total_traffic() / most_pairs;
    for (int round = 0; round < 4; ++round) {
        double capped = 0;
        for (int pair = 0; pair < routes.pairs(); ++pair)
            capped += std::min(routes.traffic(pair), sure);
        sure = capped / most_pairs;
    }
    return sure;
}

} // namespace

void RouteMenus::Menus::add(Path route) {
    links.insert(links.end(), route.begin(), route.end());
    first.push_back(links.size());
}

RouteMenus::RouteMenus(const Transport& transport, const RouteTable& routes, const Sites& sites,
                       int most_pairs, Tariff prices)
    : tariff(prices), transport_(&transport), weights_(transport.optics().load_weights()),
      converts_(transport.mask(sites)) {
    double spectra = 0;
    for (int link = 0; link < std::ssize(weights_); ++link)
        spectra += transport.optics().spectrum_of[link] == link ? 1 : 0;
    spare_price_ = weight_of_mean_load / spectra;

    // A lighter pair is taken whenever enough traffic has been passed over, and stands for that.
    const double sure = sure_traffic(routes, most_pairs);
    std::vector<std::vector<std::pair<Path, double>>> by_source(transport.nodes());
    std::vector<Path> own;
    double passed = sure / 2;
    for (int pair = 0; pair < routes.pairs(); ++pair) {
        const double traffic = routes.traffic(pair);
        passed += std::min(traffic, sure);
        if (passed < sure)
            continue;
        passed -= sure;
        routes.list_routes(pair, own);
        const auto usable = std::find_if(own.begin(), own.end(), [&](Path route) {
            return transport.is_in_reach(route, converts_);
        });
        by_source[routes.start(pair).source()].emplace_back(
            usable != own.end() ? *usable : own.front(),
            std::max(traffic, sure) / routes.routes()->total_traffic());
    }
    Menus menus;
    for (const auto& sampled : by_source)
        for (const auto& [route, share] : sampled) {
            menus.pairs.push_back({transport.network().ends(route), share});
            menus.first_route.push_back(static_cast<int>(menus.pairs.size()));
            menus.add(route);
        }
    adopt(std::move(menus));
}

// Each pair takes the first route of its menu.
void RouteMenus::adopt(Menus menus) {
    chosen_.assign(menus.first_route.begin(), menus.first_route.end() - 1);
    menus.through.resize(converts_.size());
    for (int pair = 0; pair < std::ssize(chosen_); ++pair)
        for (int route = chosen_[pair]; route < menus.first_route[pair + 1]; ++route)
            for (const int link : menus.route(route).subspan(1))
                menus.through[transport_->source(link)].emplace_back(pair, route);
    hops_.resize(menus.links.size());
    is_in_reach_.resize(menus.first_route.back());
    menus_ = std::make_shared<Menus>(std::move(menus));
    set_sites(marked_nodes(converts_));
}

void RouteMenus::set_sites(const Sites& sites) {
    converts_ = transport_->mask(sites);
    loads_.assign(weights_.size(), 0);
    regenerated_.assign(converts_.size() + 1, 0);
    stranded_ = 0;
    for (int route = 0; route < std::ssize(is_in_reach_); ++route)
        lay_out(route);
    for (int pair = 0; pair < std::ssize(chosen_); ++pair)
        carry(pair, 1);
}

// Finds the segments with the fewest slots, and then the fewest units, as a narrowest call does.
void RouteMenus::lay_out(int route) {
    const Transport& net = *transport_;
    const Path links = menus_->route(route);
    junctions_.assign(1, {});
    std::int64_t length = 0;
    bool is_in_reach = true;
    for (int place = 1; place <= std::ssize(links); ++place) {
        length += net.length(links[place - 1]);
        if (place == std::ssize(links) || converts_[net.target(links[place - 1])] != 0) {
            is_in_reach &= length - junctions_.back().length <= net.reach();
            junctions_.push_back({.place = place, .length = length, .slots = 0, .next = 0});
        }
    }
    is_in_reach_[route] = is_in_reach ? 1 : 0;
    const int last = static_cast<int>(junctions_.size()) - 1;
    for (int at = last - 1; at >= 0; --at) {
        Junction& from = junctions_[at];
        from.slots = infinity;
        for (int next = at + 1; next <= last; ++next) {
            const Junction& to = junctions_[next];
            if (next > at + 1 && to.length - from.length > net.reach())
                break;
            const double slots =
                to.slots + (net.width(to.length - from.length) * (to.place - from.place)) + 1e-6;
            if (slots <= from.slots + 1e-9) {
                from.slots = slots;
                from.next = next;
            }
        }
    }
    Hop* const hops = &hops_[menus_->first[route]];
    for (int at = 0; at != last; at = junctions_[at].next) {
        const Junction& to = junctions_[junctions_[at].next];
        const double narrow = net.width(to.length - junctions_[at].length) *
                              (1 + (tariff.continuity * (to.place - junctions_[at].place)));
        const double width =
            (tariff.converted * narrow) + ((1 - tariff.converted) * net.width(length));
        for (int place = junctions_[at].place; place < to.place; ++place)
            hops[place] = {.slots = static_cast<float>(width * weights_[links[place]]),
                           .spectrum = net.optics().spectrum_of[links[place]],
                           .unit = net.nodes()};
        if (to.place < std::ssize(links))
            hops[to.place - 1].unit = net.source(links[to.place]);
    }
}

std::span<const RouteMenus::Hop> RouteMenus::hops(int route) const {
    return std::span(hops_).subspan(menus_->first[route], menus_->route(route).size());
}

void RouteMenus::carry(int pair, double sign) {
    const double share = menus_->pairs[pair].share;
    for (const Hop& hop : hops(chosen_[pair])) {
        loads_[hop.spectrum] += sign * share * hop.slots;
        if (hop.unit < std::ssize(converts_))
            regenerated_[hop.unit] += sign * share;
    }
    if (is_in_reach_[chosen_[pair]] == 0) // whole numbers add up exactly
        stranded_ += static_cast<std::int64_t>(sign * std::ceil(share * 0x1p40));
}

double RouteMenus::busiest() const {
    double sum = 0;
    for (const double load : loads_)
        sum += fourth_power(load);
    return std::sqrt(std::sqrt(sum));
}

double RouteMenus::load() const {
    return busiest() + (spare_price_ * std::accumulate(loads_.begin(), loads_.end(), 0.0));
}

// Units that are owned already are free. The bend is rounded, since a pool's size is uncertain.
double RouteMenus::units_to_buy(int node, double erlangs) const {
    const double mean = tariff.converted * std::max(erlangs, 0.0);
    const double lack = mean + (spare_deviations * std::sqrt(mean)) - tariff.prices->owned[node];
    return (lack + std::sqrt((lack * lack) + tariff.prices->owned[node] / 4.0)) / 2;
}

double RouteMenus::equipment() const {
    const CostModel& prices = *tariff.prices;
    double sum = 0;
    for (const int node : marked_nodes(converts_))
        sum += (prices.is_installed(node) ? 0 : prices.site_price[node]) +
               (prices.unit_price * units_to_buy(node, tariff.erlangs * regenerated_[node]));
    return sum;
}

double RouteMenus::penalty() const {
    return tariff.weight * fourth_power(fourth_power(load() / tariff.reference));
}

RouteMenus::Margins RouteMenus::margins() const {
    const double for_load = steepness * penalty() / load();
    const double norm = busiest();
    Margins found{.busy = for_load / (norm * norm * norm),
                  .spare = for_load * spare_price_,
                  .units = std::vector<double>(regenerated_.size())};
    for (const int node : marked_nodes(converts_)) {
        const double erlangs = tariff.erlangs * regenerated_[node];
        found.units[node] = tariff.prices->unit_price * tariff.erlangs *
                            (units_to_buy(node, erlangs + 1) - units_to_buy(node, erlangs));
    }
    return found;
}

// The pair must have been lifted off its route.
void RouteMenus::choose(int pair, const Margins& margins) {
    const double half = menus_->pairs[pair].share / 2;
    double least = infinity;
    for (int route = menus_->first_route[pair]; route < menus_->first_route[pair + 1]; ++route) {
        if (is_in_reach_[route] == 0)
            continue;
        double price = 0;
        for (const Hop& hop : hops(route)) {
            const double x = loads_[hop.spectrum] + (half * hop.slots);
            price += (hop.slots * ((margins.busy * x * x * x) + margins.spare)) +
                     margins.units[hop.unit];
        }
        if (price < least) {
            least = price;
            chosen_[pair] = route;
        }
    }
}

void RouteMenus::choose() {
    const int pairs = static_cast<int>(chosen_.size());
    for (int part = 0; part < updates_a_pass; ++part) {
        const Margins now = margins();
        for (int pair = part; pair < pairs; pair += updates_a_pass) {
            carry(pair, -1);
            choose(pair, now);
            carry(pair, 1);
        }
    }
}

void RouteMenus::toggle(int node) {
    converts_[node] ^= 1;
    Margins now = margins();
    if (converts_[node] != 0) // it has no calls yet, so its first unit would seem dear
        now.units[node] = tariff.prices->unit_price * tariff.erlangs * tariff.converted;
    const std::vector<std::pair<int, int>>& through = menus_->through[node];
    for (auto each = through.begin(); each != through.end();) {
        const int pair = each->first;
        carry(pair, -1);
        for (; each != through.end() && each->first == pair; ++each)
            lay_out(each->second);
        choose(pair, now);
        carry(pair, 1);
    }
}

// The search knows only prices by the slot, so a unit is spread over the slots of a usual call.
std::vector<double> RouteMenus::link_prices(const NodeMask& sites) const {
    const Transport& net = *transport_;
    const Margins now = margins();
    const double usual = (net.width(0) + net.width(net.reach() / 2)) / 2;
    std::vector<double> prices(weights_.size());
    for (int link = 0; link < std::ssize(prices); ++link) {
        const double x = loads_[net.optics().spectrum_of[link]];
        prices[link] = weights_[link] * ((now.busy * x * x * x) + now.spare);
        if (sites[net.target(link)] != 0)
            prices[link] += now.units[net.target(link)] / usual;
    }
    return prices;
}

void RouteMenus::widen(const NodeMask& sites, std::size_t most, Control& control) {
    const std::vector<Pair>& pairs = menus_->pairs;
    const std::vector<double> prices = link_prices(sites);
    std::vector<std::vector<int>> offers(pairs.size());
    std::vector<SegmentSearch> searches(control.threads(), SegmentSearch(*transport_));
    parallel_for(transport_->nodes(), control, [&](std::size_t node, int worker) {
        const int source = static_cast<int>(node);
        auto pair = std::partition_point(pairs.begin(), pairs.end(),
                                         [&](const Pair& x) { return x.ends.source < source; });
        if (pair == pairs.end() || pair->ends.source != source)
            return;
        SegmentSearch& search = searches[worker];
        search.run({.source = source, .converts = &sites, .prices = prices});
        for (; pair != pairs.end() && pair->ends.source == source; ++pair)
            if (const auto& ways = search.ways_to(pair->ends.target); !ways.empty())
                search.trace(ways.front(), offers[pair - pairs.begin()]);
    });
    control.throw_if_stopped();

    Menus wider;
    wider.pairs = pairs;
    std::vector<Path> menu;
    for (int pair = 0; pair < std::ssize(pairs); ++pair) {
        const auto add = [&](Path route) {
            const auto is_same = [&](Path x) {
                return std::equal(x.begin(), x.end(), route.begin(), route.end());
            };
            if (!route.empty() && menu.size() < most &&
                std::none_of(menu.begin(), menu.end(), is_same)) {
                menu.push_back(route);
                wider.add(route);
            }
        };
        menu.clear();
        add(menus_->route(chosen_[pair]));
        add(offers[pair]);
        for (int route = menus_->first_route[pair]; route < menus_->first_route[pair + 1]; ++route)
            add(menus_->route(route));
        wider.first_route.push_back(wider.first_route.back() + static_cast<int>(menu.size()));
    }
    adopt(std::move(wider));
}

Paths RouteMenus::routes() const {
    Paths all;
    for (const int route : chosen_)
        all.add(menus_->route(route));
    return all;
}

} // namespace waveplace
