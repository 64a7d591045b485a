#include "design/relaxation.h"

#include "design/leftover.h"
#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace waveplace::design {
namespace {

constexpr std::size_t demands_a_task = 128;

// Calls visit(index, search, tolls) for each index below `count`, and returns the searches' work.
// A visit finds `tolls` as they are given here, and must leave them so.
template <class Visit>
std::int64_t for_each_demand(std::size_t count, const Problem& problem, const ReachGraph& graph,
                             const LeastCosts& least, const std::vector<double>& tolls,
                             Control& control, Visit visit) {
    std::atomic<std::int64_t> work = 0;
    const std::size_t tasks = (count + demands_a_task - 1) / demands_a_task;
    parallel_for(tasks, control, [&](std::size_t task, int) {
        ChainSearch search(problem, graph, least);
        std::vector<double> own(tolls.begin(), tolls.end());
        const std::size_t end = std::min(count, (task + 1) * demands_a_task);
        for (std::size_t index = task * demands_a_task; index < end && !control.stopped(); ++index)
            visit(index, search, own);
        work += search.work();
    });
    return work;
}

} // namespace

Relaxation::Relaxation(const Problem& problem, std::span<const int> services,
                       const ReachGraph& graph, const LeastCosts& least, Control& control)
    : problem_(&problem), sites_(problem.nodes()) {
    double weight = 0;
    for (const auto& [service, count] : problem.grouped(services)) {
        demands_.push_back({service, static_cast<double>(count), {}, {}});
        weight += static_cast<double>(problem.weight(service)) * count / std::ssize(services);
    }

    pairs_ = std::make_shared<Pairs>(Pairs{{}, tuning::quick_branches});
    pairs_->routes.resize(demands_.size());

    std::vector<double> costs(problem.nodes());
    for (int node = 0; node < problem.nodes(); ++node) {
        costs[node] = problem.site_cost(node);
        if (costs[node] == 0 || costs[node] == infinity)
            decide(node, costs[node] == 0 ? SiteChoice::open : SiteChoice::closed);
    }
    std::vector<std::optional<Chain>> chains(demands_.size());
    std::vector<double> alone(demands_.size());
    const auto find = [&](std::size_t index, ChainSearch& search, const auto& tolls) {
        const int service = demands_[index].service;
        if (chain_size(problem, service) == 0) {
            chains[index].emplace();
            return;
        }
        if (problem.is_paired(service)) {
            KnownRoutes& known = pairs_->routes[index];
            search.find_pair(service, problem.candidates(), tolls, infinity, tuning::quick_branches,
                             known);
            alone[index] = search.choose_pair(service, tolls, infinity, known);
        } else {
            alone[index] = search.find(service, problem.candidates(), tolls, infinity, true);
        }
        chains[index] = search.take();
    };
    work_ += for_each_demand(demands_.size(), problem, graph, least, costs, control, find);
    double dearest = problem.unit_cost();
    for (const double cost : alone)
        dearest = std::max(dearest, cost < infinity ? cost : 0);

    double width = 0;
    for (const Demand& demand : demands_) {
        const int mode = problem.modes_of(problem.tier_of(demand.service)).front();
        width += problem.modes()[mode].slots / static_cast<double>(demands_.size());
    }
    const Leftover left(problem);
    for (int link = 0; link < problem.links(); ++link)
        add_limit(left.slots[link],
                  tuning::slot_step * problem.unit_cost() / (width * problem.capacity(link)),
                  infinity);
    for (std::size_t pool = 0; pool < left.stock.size(); ++pool) {
        const double price = problem.modes()[pool % problem.modes().size()].price;
        add_limit(left.stock[pool], tuning::pool_step * price / std::sqrt(1.0 + left.stock[pool]),
                  price);
    }
    for (std::size_t index = 0; index < demands_.size(); ++index) {
        Demand& demand = demands_[index];
        const double share = static_cast<double>(problem.weight(demand.service)) / weight;
        demand.chains.push_back(
            {tuning::cost_of_leaving_out * dearest * std::max(1.0, 2 * share), 0, {}, {}});
        if (auto& chain = chains[index])
            adopt(demand, std::move(*chain));
        shift(demand, demand.chains.back(), 1);
    }
}

// A pool starts at its mode's price, and an empty one stays there.
void Relaxation::add_limit(double capacity, double step, double ceiling) {
    capacities_.push_back(capacity);
    ceilings_.push_back(ceiling);
    slot_prices_.push_back(ceiling < infinity ? ceiling : 0);
    slot_steps_.push_back(step);
    excess_.push_back(-capacity);
    change_.push_back(0);
}

void Relaxation::decide(int node, SiteChoice choice) {
    Site& site = sites_[node];
    site.choice = choice;
    site.openness = choice == SiteChoice::open ? 1 : 0;
    site.step = 0;
    for (Toll& toll : site.tolls)
        toll.price = 0;
    if (choice == SiteChoice::open || site.tolls.empty())
        return;
    const auto stops_here = [&](const Share& chain) {
        return std::any_of(chain.stops.begin(), chain.stops.end(),
                           [&](TollAt at) { return at.node == node; });
    };
    for (Demand& demand : demands_) {
        for (Share& chain : demand.chains)
            if (stops_here(chain)) {
                shift(demand, demand.chains.front(), chain.part);
                shift(demand, chain, -chain.part);
            }
        std::erase_if(demand.chains, stops_here);
    }
}

const Relaxation::Demand& Relaxation::demand_of(int service) const {
    return *std::partition_point(demands_.begin(), demands_.end(), [&](const Demand& demand) {
        return problem_->kind_of(demand.service) < problem_->kind_of(service);
    });
}

double Relaxation::moved_toll(TollAt at) const {
    const Site& site = sites_[at.node];
    const Toll& toll = site.tolls[at.index];
    return std::max(0.0, toll.price + (site.step * (toll.use - site.openness)));
}

double Relaxation::moved_slot_price(int link, double more_slots) const {
    const double price = slot_prices_[link] + (slot_steps_[link] * (excess_[link] + more_slots));
    return std::min(std::max(0.0, price), ceilings_[link]);
}

// How fast the difference in price closes as a share moves from one chain to the other, at most.
double Relaxation::stiffness(const Demand& demand, const Share& from, const Share& to) {
    double sum = 0;
    for (const auto& [one, other] : {std::pair(&from, &to), std::pair(&to, &from)})
        for (const TollAt at : one->stops)
            if (std::find(other->stops.begin(), other->stops.end(), at) == other->stops.end())
                sum += sites_[at.node].step;
    for (const SlotUse use : from.uses)
        change_[use.link] -= use.slots;
    for (const SlotUse use : to.uses)
        change_[use.link] += use.slots;
    for (const Share* chain : {&from, &to})
        for (const SlotUse use : chain->uses) {
            const double slots = std::exchange(change_[use.link], 0);
            if (moved_slot_price(use.link, std::max(slots, 0.0) * demand.count * from.part) > 0)
                sum += slot_steps_[use.link] * demand.count * slots * slots;
        }
    return sum;
}

void Relaxation::shift(const Demand& demand, Share& chain, double share) {
    chain.part += share;
    for (const TollAt at : chain.stops)
        sites_[at.node].tolls[at.index].use += share;
    for (const SlotUse use : chain.uses)
        excess_[use.link] += share * demand.count * use.slots;
}

// Moves a share from the dearest chain in use to the cheapest.
void Relaxation::balance(Demand& demand) {
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = infinity, most = -infinity;
    for (Share& chain : demand.chains) {
        double cost = chain.cost;
        for (const TollAt at : chain.stops)
            cost += moved_toll(at);
        for (const SlotUse use : chain.uses)
            cost += use.slots * moved_slot_price(use.link);
        if (cost < least)
            std::tie(least, cheapest) = std::pair(cost, &chain);
        if (cost > most && chain.part > 0)
            std::tie(most, dearest) = std::pair(cost, &chain);
    }
    work_ += std::ssize(demand.chains) / 2;
    if (most <= least)
        return;
    const double share =
        std::min(dearest->part, (most - least) / stiffness(demand, *dearest, *cheapest));
    shift(demand, *dearest, -share);
    shift(demand, *cheapest, share);
    work_ += 2;
}

// Finds the openness at which the tolls just pay for the site, by Newton's method from below.
void Relaxation::balance(int node) {
    Site& site = sites_[node];
    const double cost = problem_->site_cost(node);
    site.openness = 0;
    for (bool is_paid = false; !is_paid && site.openness < 1;) {
        double excess = -cost, slope = 0;
        for (const Toll& toll : site.tolls) {
            const double price = toll.price + (site.step * (toll.use - site.openness));
            excess += toll.count * std::max(price, 0.0);
            slope += price > 0 ? toll.count * site.step : 0;
        }
        is_paid = excess <= 1e-9 * cost;
        if (excess > 0)
            site.openness = std::min(1.0, site.openness + (excess / slope));
        work_ += 1 + (std::ssize(site.tolls) / 25);
    }
    double payers = 0;
    for (int index = 0; index < std::ssize(site.tolls); ++index) {
        site.tolls[index].price = moved_toll({node, index});
        payers += site.tolls[index].price > 0 ? site.tolls[index].count : 0;
    }
    const double scale = std::clamp(problem_->unit_cost(), tuning::least_toll_scale * cost, cost);
    site.step = tuning::toll_step * std::sqrt(cost * scale / (1 + payers));
}

void Relaxation::balance() {
    work_ += 1 + (std::ssize(demands_) / 8);
    for (Demand& demand : demands_)
        balance(demand);
    for (const int node : problem_->candidates())
        if (sites_[node].choice == SiteChoice::undecided)
            balance(node);
    for (int link = 0; link < std::ssize(slot_prices_); ++link)
        slot_prices_[link] = moved_slot_price(link);
}

double Relaxation::price_of(const Share& chain, std::span<const double> tolls) const {
    double cost = chain.cost;
    for (const TollAt at : chain.stops)
        cost += tolls[at.node];
    for (const SlotUse use : chain.uses)
        cost += use.slots * slot_prices_[use.link];
    return cost;
}

double Relaxation::find_chains(const ReachGraph& graph, const LeastCosts& least, bool is_exact,
                               Control& control) {
    double bound = 0;
    std::vector<int> stops;
    std::vector<double> no_tolls(sites_.size(), infinity);
    for (const int node : problem_->candidates()) {
        if (choice(node) == SiteChoice::closed)
            continue;
        stops.push_back(node);
        no_tolls[node] = 0;
        bound += choice(node) == SiteChoice::open ? unpaid(node) : std::min(unpaid(node), 0.0);
    }
    for (int link = 0; link < std::ssize(slot_prices_); ++link)
        bound -= slot_prices_[link] * capacities_[link];

    std::vector<std::optional<Chain>> found(demands_.size());
    const auto find = [&](std::size_t index, ChainSearch& search, std::vector<double>& tolls) {
        Demand& demand = demands_[index];
        if (chain_size(*problem_, demand.service) == 0)
            return;
        for (const TollAt at : demand.tolls)
            tolls[at.node] += sites_[at.node].tolls[at.index].price;
        double known = infinity;
        for (const Share& chain : demand.chains)
            known = std::min(known, price_of(chain, tolls));
        if (problem_->is_paired(demand.service)) {
            KnownRoutes& routes = pairs_->routes[index];
            demand.worth = known = search.choose_pair(demand.service, tolls, known, routes);
            found[index] = search.take();
            if (is_exact) {
                demand.worth = search.find_pair(demand.service, stops, tolls, known,
                                                pairs_->most_branches, routes);
                demand.doubt = search.doubt();
            }
        } else {
            demand.worth = search.find(demand.service, stops, tolls, known, is_exact);
        }
        if (auto chain = search.take())
            found[index] = std::move(chain);
        for (const TollAt at : demand.tolls)
            tolls[at.node] = no_tolls[at.node];
    };
    work_ += for_each_demand(demands_.size(), *problem_, graph, least, no_tolls, control, find);
    doubt_ = 0;
    for (std::size_t index = 0; index < demands_.size(); ++index) {
        doubt_ += demands_[index].count * demands_[index].doubt;
        // The terms may cancel, so the margin for rounding goes by them and not by their sum.
        bound += demands_[index].count * demands_[index].worth * (1 - 1e-11);
        if (auto& chain = found[index])
            adopt(demands_[index], std::move(*chain));
    }
    return bound;
}

bool Relaxation::search_longer() {
    if (pairs_->most_branches >= tuning::most_branches)
        return false;
    pairs_->most_branches *= 2;
    return true;
}

void Relaxation::adopt(Demand& demand, Chain found) {
    for (const int pool : found.pools)
        if (const int limit = problem_->links() + pool;
            problem_->has_stock() && capacities_[limit] > 0) {
            found.uses.push_back({limit, 1});
            found.cost = std::max(found.cost - ceilings_[limit], 0.0);
        }
    auto& chains = demand.chains;
    const auto is_idle = [](const Share& chain) { return chain.part <= 0; };
    const int most_idle = problem_->has_stock() ? tuning::idle_owned_chains : tuning::idle_chains;
    if (std::count_if(chains.begin() + 1, chains.end(), is_idle) > most_idle)
        chains.erase(std::find_if(chains.begin() + 1, chains.end(), is_idle));
    Share& chain = chains.emplace_back(Share{found.cost, 0, {}, std::move(found.uses)});
    for (const int node : found.stops) {
        auto known = std::find_if(demand.tolls.begin(), demand.tolls.end(),
                                  [&](TollAt at) { return at.node == node; });
        if (known == demand.tolls.end()) {
            known = demand.tolls.insert(known, {node, static_cast<int>(sites_[node].tolls.size())});
            sites_[node].tolls.push_back({.count = demand.count});
        }
        chain.stops.push_back(*known);
    }
    work_ += 8;
}

double Relaxation::unpaid(int node) const {
    double unpaid = problem_->site_cost(node);
    for (const Toll& toll : sites_[node].tolls)
        unpaid -= toll.count * toll.price;
    return unpaid;
}

bool Relaxation::are_tolls_rising() const {
    for (const Site& site : sites_)
        for (const Toll& toll : site.tolls)
            if (toll.use > site.openness + 0.1)
                return true;
    return false;
}

double Relaxation::cost() const {
    double sum = 0;
    for (const Demand& demand : demands_)
        for (const Share& chain : demand.chains)
            sum += demand.count * chain.part * chain.cost;
    // A rule that is still broken counts at its price.
    for (const int node : problem_->candidates()) {
        sum += openness(node) * problem_->site_cost(node);
        for (const Toll& toll : sites_[node].tolls)
            sum += toll.count * toll.price * std::max(toll.use - openness(node), 0.0);
    }
    for (int link = 0; link < std::ssize(slot_prices_); ++link)
        sum += slot_prices_[link] * std::max(excess_[link], 0.0);
    return sum;
}

std::vector<double> Relaxation::slot_prices() const {
    std::vector<double> by_link(problem_->links());
    for (int link = 0; link < problem_->links(); ++link)
        by_link[link] = slot_prices_[problem_->spectrum_of(link)];
    return by_link;
}

std::vector<double> Relaxation::end_prices() const {
    return {slot_prices_.begin() + problem_->links(), slot_prices_.end()};
}

std::int64_t Relaxation::size() const {
    std::int64_t bytes = 0;
    for (const Demand& demand : demands_) {
        bytes += std::ssize(demand.tolls) * std::int64_t{sizeof(Toll) + sizeof(TollAt)};
        for (const Share& chain : demand.chains)
            bytes += std::int64_t{2 * sizeof(Share)} +
                     (std::ssize(chain.uses) * std::int64_t{sizeof(SlotUse)});
    }
    return bytes;
}

} // namespace waveplace::design
