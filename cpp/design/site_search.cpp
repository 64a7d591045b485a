#include "design/site_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace waveplace::design {
namespace {

// A least cost may lie a little below the true one, which is no gain.
double beyond_rounding(double cost) {
    return cost * (1 - 1e-3);
}

} // namespace

SiteSearch::SiteSearch(const Problem& problem, std::span<const int> services, std::uint64_t seed)
    : problem_(problem), rng_(seed, 1), graph_(problem), by_candidates_(problem),
      by_sites_(problem), among_candidates_(problem, graph_, by_candidates_),
      among_sites_(problem, graph_, by_sites_), pair_choice_(problem, graph_),
      tolls_(problem.nodes(), infinity), users_(problem.nodes()) {
    for (const auto& [service, count] : problem.grouped(services)) {
        if (chain_size(problem, service) == 0)
            continue;
        if (problem.is_paired(service))
            paired_.push_back(static_cast<int>(demands_.size()));
        demands_.push_back({service, static_cast<double>(count), {}, {}});
    }
}

std::int64_t SiteSearch::work() const {
    return work_ + among_candidates_.work() + among_sites_.work() + by_sites_.work() +
           by_candidates_.work() + graph_.work() + pair_choice_.work();
}

void SiteSearch::set_prices(const std::vector<double>& prices, Control& control,
                            const std::vector<double>& end_prices) {
    if ((prices == graph_.prices() && end_prices == graph_.end_prices()) || control.stopped())
        return;
    graph_.set_prices(prices, control, end_prices);
    by_candidates_.refresh(graph_, problem_.candidates(), control);
    if (control.stopped())
        return;
    double dearest_service = 0, dearest_site = 0;
    for (const Demand& demand : demands_) {
        const Service& ends = problem_.services()[demand.service];
        const double least =
            by_candidates_.from(problem_.tier_of(demand.service), ends.source)[ends.target];
        dearest_service =
            std::max(dearest_service, problem_.is_paired(demand.service) ? 3 * least : least);
    }
    for (const int node : problem_.candidates())
        dearest_site = std::max(dearest_site, problem_.site_price(node));
    stranded_cost_ = (3 * dearest_service) + (tuning::stranded * dearest_site);
    if (std::exchange(best_cost_, infinity) < infinity)
        start_from(std::vector(best_), control);
}

void SiteSearch::add_site(int node) {
    sites_.push_back(node);
    tolls_[node] = 0;
}

void SiteSearch::drop_site(int node) {
    std::erase(sites_, node);
    tolls_[node] = infinity;
}

void SiteSearch::open_needed_sites(Demand& demand) {
    std::vector<double> tolls(problem_.nodes());
    for (const int node : problem_.candidates())
        tolls[node] = std::min(tolls_[node], problem_.site_price(node));
    if (problem_.is_paired(demand.service))
        among_candidates_.find_pair(demand.service, problem_.candidates(), tolls, infinity,
                                    tuning::quick_branches, demand.known);
    else
        among_candidates_.find(demand.service, problem_.candidates(), tolls, infinity, true);
    for (const int node : among_candidates_.take().value_or(Chain()).stops)
        if (tolls[node] > 0) {
            add_site(node);
            by_sites_.add_stop(node);
        }
}

double SiteSearch::start_from(std::span<const int> sites, Control& control) {
    if (control.stopped())
        return infinity;
    sites_.clear();
    tolls_.assign(tolls_.size(), infinity);
    for (const int node : sites)
        add_site(node);
    by_sites_.refresh(graph_, sites_, control);
    for (int index = 0; index < std::ssize(demands_) && !control.stopped(); ++index) {
        if (reroute(index, among_sites_, stranded_cost_))
            continue;
        open_needed_sites(demands_[index]);
        reroute(index, among_sites_, stranded_cost_);
    }
    if (control.stopped())
        return infinity;
    cost_ = 0;
    for (const Demand& demand : demands_)
        cost_ += demand.count * demand.route.cost;
    for (const int node : sites_)
        cost_ += users_[node].empty() ? 0 : problem_.site_price(node);
    keep();
    return cost_;
}

void SiteSearch::resume_best(Control& control) {
    std::sort(sites_.begin(), sites_.end());
    if (sites_ != best_)
        start_from(std::vector(best_), control);
}

void SiteSearch::swap_route(int index, Route& route) {
    Demand& demand = demands_[index];
    cost_ += demand.count * (route.cost - demand.route.cost);
    for (const int node : demand.route.stops) {
        std::erase(users_[node], index);
        cost_ -= users_[node].empty() ? problem_.site_price(node) : 0;
    }
    for (const int node : route.stops) {
        cost_ += users_[node].empty() ? problem_.site_price(node) : 0;
        users_[node].push_back(index);
    }
    std::swap(demand.route, route);
    work_ += 2;
}

// Gives a demand its cheapest route, if one is below the limit. If none is below the cost of being
// stranded, it is stranded.
bool SiteSearch::reroute(int index, ChainSearch& search, double limit) {
    Demand& demand = demands_[index];
    const double cost = problem_.is_paired(demand.service)
                            ? search.choose_pair(demand.service, tolls_, limit, demand.known)
                            : search.find(demand.service, sites_, tolls_, limit, true);
    auto chain = search.take();
    if (chain || limit == stranded_cost_) {
        replaced_.emplace_back(index,
                               chain ? Route{cost, std::move(chain->stops)} : Route{limit, {}});
        swap_route(index, replaced_.back().second);
    }
    return chain.has_value();
}

void SiteSearch::undo(std::size_t kept) {
    for (; replaced_.size() > kept; replaced_.pop_back())
        swap_route(replaced_.back().first, replaced_.back().second);
}

void SiteSearch::keep() {
    replaced_.clear();
    for (const int node : std::vector(sites_))
        if (users_[node].empty())
            drop_site(node);
    if (cost_ < best_cost_ * (1 - 1e-10)) {
        best_cost_ = cost_;
        best_ = sites_;
        std::sort(best_.begin(), best_.end());
    }
}

void SiteSearch::close(int node) {
    drop_site(node);
    for (const int index : std::vector(users_[node])) {
        // Most find a way that is hardly dearer, and a low limit makes that search much shorter.
        const double near = std::min(1.15 * demands_[index].route.cost, stranded_cost_);
        if (problem_.is_paired(demands_[index].service) || !reroute(index, among_sites_, near))
            reroute(index, among_sites_, stranded_cost_);
    }
}

bool SiteSearch::open_if_worth(int node, double most_cost, Control& control) {
    const std::size_t before = replaced_.size();
    add_site(node);
    for (int index = 0; index < std::ssize(demands_); ++index) {
        const Demand& demand = demands_[index];
        const Service& ends = problem_.services()[demand.service];
        const int tier = problem_.tier_of(demand.service);
        const double least =
            by_sites_.to(tier, node)[ends.source] + by_sites_.from(tier, node)[ends.target];
        const bool may_pass = demand.known.passes.empty() || demand.known.passes[node];
        if (least < beyond_rounding(demand.route.cost) && may_pass)
            reroute(index, among_candidates_, demand.route.cost);
    }
    work_ += std::ssize(demands_) / 16;
    if (cost_ <= most_cost && !control.stopped()) {
        by_sites_.add_stop(node);
        return true;
    }
    undo(before);
    drop_site(node);
    return false;
}

// Adds, by node, how far a new site there would bring a demand's cost down from one sum to another.
void SiteSearch::add_gains(const Demand& demand, double from, double to,
                           std::vector<float>& gains) {
    const auto count = static_cast<float>(demand.count);
    const auto most = static_cast<float>(beyond_rounding(from));
    const auto least = static_cast<float>(beyond_rounding(to));
    const auto add = [&](auto cost_through) {
        for (std::size_t node = 0; node < gains.size(); ++node)
            gains[node] += count * (most - std::min(std::max(cost_through(node), least), most));
    };
    if (problem_.is_paired(demand.service)) {
        const auto costs = pair_choice_.costs_with_each(demand.service, demand.known, tolls_);
        add([&](std::size_t node) { return costs[node]; });
    } else {
        const Service& ends = problem_.services()[demand.service];
        const float* before = by_sites_.from(problem_.tier_of(demand.service), ends.source);
        const float* after = by_sites_.to(problem_.tier_of(demand.service), ends.target);
        add([&](std::size_t node) { return before[node] + after[node]; });
    }
    work_ += std::ssize(gains) / 100;
}

// Closes a site, moves it, or leaves it, with odds that follow from what each would cost.
void SiteSearch::replace(int site, std::vector<float> gains, double heat, Control& control) {
    const double temperature = heat * problem_.site_price(site), before = cost_;
    const auto luck = [&] { return -temperature * std::log(-std::log(1 - rng_.uniform())); };
    close(site);
    for (const auto& [index, route] : replaced_)
        add_gains(demands_[index], demands_[index].route.cost, route.cost, gains);
    const double staying = luck();
    std::vector<std::tuple<double, double, int>> options; // its excess, the most cost, the node
    const auto consider = [&](int node, double cost) {
        if (cost > before + (12 * temperature))
            return;
        const double most = before + luck() - staying;
        if (cost <= most)
            options.emplace_back(cost - most, most, node);
    };
    consider(-1, cost_);
    for (const int node : problem_.candidates())
        if (node != site && std::find(sites_.begin(), sites_.end(), node) == sites_.end())
            consider(node, cost_ + problem_.site_price(node) - gains[node]);
    std::sort(options.begin(), options.end());
    options.resize(std::min<std::size_t>(options.size(), 3));
    for (const auto& [excess, most, node] : options)
        if (node < 0 || open_if_worth(node, most, control))
            return keep();
    undo(0);
    add_site(site);
}

void SiteSearch::sweep(double heat, Control& control) {
    by_sites_.refresh(graph_, sites_, control);
    if (control.stopped())
        return;
    std::vector<float> gains(problem_.nodes());
    for (const Demand& demand : demands_)
        add_gains(demand, demand.route.cost, 0, gains);
    std::vector<int> nodes = problem_.candidates();
    rng_.shuffle(nodes);
    for (const int node : nodes) {
        if (control.stopped())
            return;
        const double allowance = -heat * problem_.site_price(node) * std::log(1 - rng_.uniform());
        if (!users_[node].empty())
            replace(node, gains, heat, control);
        else if (problem_.site_price(node) - gains[node] <= allowance &&
                 open_if_worth(node, cost_ + allowance, control))
            keep();
    }
    work_ += problem_.nodes();
}

// Lets 1+1 services seek new routes in turn: through the sites, or with one of their stops closed,
// and perhaps with some other nodes open.
void SiteSearch::explore(std::int64_t work, Control& control) {
    const std::int64_t end = this->work() + work;
    std::vector<int> stops;
    const std::vector<double> no_tolls(problem_.nodes());
    for (std::size_t count = 0; count < paired_.size() && this->work() < end && !control.stopped();
         ++count) {
        const int index = paired_[explored_++ % paired_.size()];
        Demand& demand = demands_[index];
        const std::vector<int>& own = demand.route.stops;
        const int closed = !own.empty() && rng_.chance(0.5) ? rng_.pick(own) : -1;
        const double opened = rng_.chance(0.5) ? tuning::trial_stops : 0;
        stops.clear();
        for (const int node : problem_.candidates())
            if (node != closed && (tolls_[node] == 0 || rng_.chance(opened)))
                stops.push_back(node);
        among_candidates_.find_pair(demand.service, stops, no_tolls,
                                    closed < 0 ? demand.route.cost : stranded_cost_,
                                    tuning::quick_branches, demand.known);
        reroute(index, among_sites_, stranded_cost_);
    }
    keep();
}

void SiteSearch::anneal(std::int64_t work, Control& control) {
    const std::int64_t start = this->work();
    while (this->work() < start + work && !control.stopped()) {
        const double done = static_cast<double>(this->work() - start) / work;
        const std::int64_t before = this->work();
        sweep(tuning::cold + ((tuning::hot - tuning::cold) * (1 - done) * (1 - done)), control);
        if (!paired_.empty() && !control.stopped())
            explore(std::llround(tuning::exploring * static_cast<double>(this->work() - before)),
                    control);
        // If this sweep found no use for any site, a colder one will not either.
        if (sites_.empty() && best_.empty() && paired_.empty())
            break;
    }
}

} // namespace waveplace::design
