#include "design/restoration_bound.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace waveplace::design {
namespace {

// In one scenario.
constexpr std::int64_t bytes_a_kind = 5000, bytes_a_resource = 60;

bool is_cut_by(const Problem& problem, const std::vector<SlotUse>& uses, int cut) {
    return std::any_of(uses.begin(), uses.end(),
                       [&](SlotUse use) { return problem.cuts().of(use.link) == cut; });
}

} // namespace

RestorationBound::RestorationBound(const Problem& problem, std::vector<int> services)
    : problem_(problem), services_(std::move(services)),
      pools_(problem.nodes() * static_cast<int>(problem.modes().size())), graph_(problem),
      least_(problem), search_(problem, graph_, least_) {
    search_.allow_loops();
    for (const auto& [service, count] : problem.grouped(services_))
        kinds_.push_back({service, static_cast<double>(count)});
    // A service needs no lightpath during the cut of a bridge that it crosses.
    const auto is_bridge = [&](int link) { return problem.cuts().is_bridge(link); };
    for (int cut = 0; cut < problem.cuts().size(); ++cut) {
        const std::vector<int>& links = problem.cuts().links(cut);
        if (std::none_of(links.begin(), links.end(), is_bridge))
            waiting_.push_back(cut);
    }
    add_resources();
    Scenario& always = scenarios_.emplace_back(Scenario{intact, {}, {}});
    for (int resource = 0; resource < site(0); ++resource)
        always.rows.push_back(program_.always(resource));
    add_demands(always, false);
    std::vector<double> prices(site(0));
    for (int pool = 0; pool < pools_; ++pool)
        prices[pool] = problem.modes()[pool % problem.modes().size()].price;
    add_scenario(intact, 1, prices, std::vector<Tolls>(kinds_.size()));
    is_final_ = scenarios_.back().demands.empty() || waiting_.empty();
}

std::int64_t RestorationBound::work() const {
    return work_ + program_.work() + graph_.work() + least_.work() + search_.work();
}

void RestorationBound::add_resources() {
    const double unit = problem_.unit_cost();
    const auto most = static_cast<double>(4 * services_.size()); // two regenerators each
    double width = 0;
    for (const Mode& mode : problem_.modes())
        width += mode.slots / static_cast<double>(problem_.modes().size());
    for (int node = 0; node < problem_.nodes(); ++node)
        for (int mode = 0; mode < std::ssize(problem_.modes()); ++mode) {
            const double price = problem_.modes()[mode].price, stock = problem_.stock(node, mode);
            program_.add_resource(
                {price, stock, stock + most, tuning::spare_step * price, tuning::spare_rate});
        }
    for (int link = 0; link < problem_.links(); ++link) {
        const double capacity = problem_.capacity(link);
        program_.add_resource(
            {0, capacity, capacity, tuning::cut_slot_step * unit / (width * capacity), 0});
    }
    for (int node = 0; node < problem_.nodes(); ++node) {
        const double cost = problem_.site_cost(node) < infinity ? problem_.site_cost(node) : 0;
        const double step = tuning::site_step * std::sqrt(cost * std::min(cost, unit));
        program_.add_resource({cost, 0, 1, step, tuning::site_rate});
    }
}

void RestorationBound::add_demands(Scenario& scenario, bool are_restored) {
    for (int kind = 0; kind < std::ssize(kinds_); ++kind) {
        const int service = kinds_[kind].service;
        if (problem_.is_restored(service) != are_restored)
            continue;
        Chain live;
        for (const Lightpath& lightpath : problem_.live(service))
            live.add(problem_, lightpath);
        const bool is_hit = is_cut_by(problem_, live.uses, scenario.cut);
        if (!live.uses.empty() && !is_hit) {
            scenario.demands.push_back({kind, program_.add_demand(), true, {}});
            offer(scenario, scenario.demands.back(), live);
        }
        if (is_hit || chain_size(problem_, service) > 0)
            scenario.demands.push_back({kind, program_.add_demand(), false, {}});
    }
}

// It starts with a share of these prices and tolls. From none, its services would try every free
// place in turn.
void RestorationBound::add_scenario(int cut, double share, const std::vector<double>& prices,
                                    const std::vector<Tolls>& tolls) {
    Scenario& scenario = scenarios_.emplace_back(Scenario{cut, {}, {}});
    for (int resource = 0; resource < site(0); ++resource)
        scenario.rows.push_back(program_.add_row(resource, share * prices[resource]));
    add_demands(scenario, true);
    for (Demand& demand : scenario.demands)
        if (!demand.is_live)
            for (const auto& [node, toll] : tolls[demand.kind])
                demand.tolls[node] = program_.add_row(site(node), share * toll);
    work_ += (site(0) / 4) + (10 * std::ssize(scenario.demands));
}

// Of the waiting cuts that hit most, takes those that add most to the cost of what they hit.
std::vector<int> RestorationBound::harmful_cuts(int count, const std::vector<Tolls>& tolls,
                                                Control& control) {
    const auto cost_of = [&](int kind) {
        std::vector<double> by_node(problem_.nodes());
        for (const int node : problem_.candidates())
            by_node[node] =
                tuning::trial_toll * problem_.site_cost(node) * (1 - program_.held(site(node)));
        for (const auto& [node, toll] : tolls[kind])
            by_node[node] += toll / kinds_[kind].count;
        return search_.find(kinds_[kind].service, problem_.candidates(), by_node, infinity, false);
    };
    // By cut: the kinds that it hits, each with its cost and later with what the cut adds to that.
    std::vector<std::map<int, double>> hits(problem_.cuts().size());
    set_prices(scenarios_.front(), intact, control);
    for (const Demand& demand : scenarios_[1].demands) {
        if (control.stopped())
            return {};
        const double cost = cost_of(demand.kind);
        for (const SlotUse use : search_.take().value_or(Chain()).uses)
            hits[problem_.cuts().of(use.link)][demand.kind] = cost;
    }
    std::vector<double> harms(hits.size());
    const auto sort_by_harm = [&](std::vector<int>& cuts) {
        for (const int cut : cuts) {
            harms[cut] = 0;
            for (const auto& [kind, cost] : hits[cut])
                harms[cut] += kinds_[kind].harm * kinds_[kind].count * cost;
        }
        std::stable_sort(cuts.begin(), cuts.end(),
                         [&](int a, int b) { return harms[a] > harms[b]; });
    };
    std::vector<int> tried = waiting_, chosen;
    sort_by_harm(tried);
    tried.resize(
        std::min<std::ptrdiff_t>(std::ssize(tried), std::ptrdiff_t{tuning::cuts_tried} * count));
    for (const int cut : tried) {
        set_prices(scenarios_.front(), cut, control);
        if (control.stopped())
            return {};
        for (auto& [kind, cost] : hits[cut]) {
            const double after = cost_of(kind);
            cost = after < infinity ? after - cost : 0;
        }
    }
    while (std::ssize(chosen) < count) {
        sort_by_harm(tried);
        chosen.push_back(tried.front());
        tried.erase(tried.begin());
        for (const auto& [kind, cost] : hits[chosen.back()])
            kinds_[kind].harm *= cost > 0 ? tuning::second_harm : 1;
    }
    return chosen;
}

void RestorationBound::add_cuts(int count, Control& control) {
    std::vector<Tolls> tolls(kinds_.size());
    for (const Scenario& scenario : scenarios_)
        for (const Demand& demand : scenario.demands)
            for (const auto& [node, row] : demand.tolls)
                if (program_.price(row) > 0)
                    tolls[demand.kind][node] += program_.price(row);
    const std::vector<int> cuts = harmful_cuts(count, tolls, control);
    // The first cuts take over from the intact network.
    const double share = stage_ == 0 ? 0.95 : tuning::new_cuts_share;
    const auto before = static_cast<double>(scenarios_.size() - 1);
    std::vector<double> prices;
    for (const int row : scenarios_.front().rows)
        prices.push_back(program_.price(row));
    for (const Scenario& scenario : std::span(scenarios_).subspan(1)) {
        for (const int row : scenario.rows)
            program_.scale_price(row, 1 - share);
        for (const Demand& demand : scenario.demands)
            for (const auto& [node, row] : demand.tolls)
                program_.scale_price(row, 1 - share);
    }
    program_.scale_steps(before / (before + count));
    for (const int cut : cuts) {
        std::erase(waiting_, cut);
        add_scenario(cut, share / count, prices, tolls);
    }
    turn_ = 0;
    ++stage_;
    history_.clear();
}

void RestorationBound::set_prices(const Scenario& scenario, int cut, Control& control) {
    std::vector<double> by_link(problem_.links(), infinity), by_pool(pools_);
    for (int link = 0; link < problem_.links(); ++link)
        if (problem_.cuts().of(link) != cut)
            by_link[link] = program_.price(scenario.rows[slots(problem_.spectrum_of(link))]);
    for (int pool = 0; pool < pools_; ++pool)
        by_pool[pool] = program_.price(scenario.rows[pool]);
    graph_.set_prices(by_link, control, by_pool);
    // A cut that is only tried makes nothing cheaper, so the least costs without it hold.
    if (cut == scenario.cut && !control.stopped())
        least_.refresh(graph_, problem_.candidates(), control);
}

void RestorationBound::find_options(Scenario& scenario, Control& control) {
    if (!scenario.demands.empty())
        set_prices(scenario, scenario.cut, control);
    for (Demand& demand : scenario.demands) {
        if (control.stopped())
            return;
        const double worth =
            demand.is_live ? program_.least(demand.number) : find_option(scenario, demand);
        // The terms may cancel, so the margin for rounding goes by them and not by their sum.
        if (worth < infinity)
            kinds_[demand.kind].worth += worth * (1 - 1e-11);
    }
}

// Returns what no option costs less than, for one service.
double RestorationBound::find_option(const Scenario& scenario, Demand& demand) {
    const Kind& kind = kinds_[demand.kind];
    std::vector<double> tolls(problem_.nodes());
    for (const auto& [node, row] : demand.tolls)
        tolls[node] = program_.price(row) / kind.count;
    const double known = program_.least(demand.number) / kind.count;
    KnownRoutes routes;
    const double least =
        problem_.is_paired(kind.service)
            ? search_.find_pair(kind.service, problem_.candidates(), tolls, known,
                                tuning::quick_branches, routes)
            : search_.find(kind.service, problem_.candidates(), tolls, known, true);
    if (const auto chain = search_.take())
        offer(scenario, demand, *chain);
    work_ += 6;
    return least;
}

void RestorationBound::offer(const Scenario& scenario, Demand& demand, const Chain& chain) {
    const double count = kinds_[demand.kind].count;
    std::map<int, double> amounts; // by row
    for (const int pool : chain.pools)
        amounts[scenario.rows[pool]] += count;
    for (const SlotUse use : chain.uses)
        amounts[scenario.rows[slots(use.link)]] += count * use.slots;
    for (const int node : chain.stops) {
        if (!demand.tolls.contains(node))
            demand.tolls[node] = program_.add_row(site(node));
        amounts[demand.tolls[node]] = 1;
    }
    program_.offer(demand.number, {amounts.begin(), amounts.end()});
    work_ += 12;
}

void RestorationBound::end_pass(Control& control) {
    double bound = program_.constant();
    for (const Kind& kind : kinds_)
        bound += kind.count * kind.worth;
    for (Kind& kind : kinds_) {
        kind.best_worth = bound > best_ ? kind.worth : kind.best_worth;
        kind.worth = 0;
    }
    best_ = std::max(best_, bound);
    history_.push_back(bound);

    // The cuts double, as far as there is memory for them.
    const std::int64_t bytes = (bytes_a_kind * std::ssize(kinds_)) + (bytes_a_resource * site(0));
    const std::int64_t cuts = std::ssize(scenarios_) - 2;
    const auto more = static_cast<int>(std::min<std::int64_t>(
        {std::max<std::int64_t>(cuts, tuning::first_cuts), std::ssize(waiting_),
         (tuning::most_scenario_bytes / bytes) - cuts}));
    if (std::ssize(history_) <= 2 * tuning::stage_passes)
        return;
    const auto recent = history_.end() - tuning::stage_passes;
    const double gain = *std::max_element(recent, history_.end()) -
                        *std::max_element(recent - tuning::stage_passes, recent);
    if (gain > (more > 0 ? tuning::stage_gain : tuning::last_stage_gain) * best_ &&
        std::ssize(history_) < tuning::most_stage_passes)
        return;
    is_final_ = more <= 0;
    if (!is_final_)
        add_cuts(more, control);
}

std::int64_t RestorationBound::advance(std::int64_t work, double known, Control& control) {
    const std::int64_t start = this->work();
    is_final_ |= problem_.meets(value_for(services_), known);
    while (this->work() - start < work && !is_final_ && !control.stopped()) {
        if (turn_ < scenarios_.size())
            find_options(scenarios_[turn_], control);
        else
            program_.balance();
        if (control.stopped())
            break;
        if (++turn_ == scenarios_.size())
            end_pass(control);
        turn_ %= scenarios_.size() + tuning::cut_balances;
    }
    return this->work() - start;
}

double RestorationBound::value_for(const std::vector<int>& services) const {
    // The same prices hold for fewer services.
    double bound = best_;
    for (const int service : services_) {
        if (std::binary_search(services.begin(), services.end(), service))
            continue;
        bound -= std::partition_point(kinds_.begin(), kinds_.end(), [&](const Kind& kind) {
                     return problem_.kind_of(kind.service) < problem_.kind_of(service);
                 })->best_worth;
    }
    return problem_.rounded_up(std::max(bound - (1e-10 * best_), 0.0));
}

} // namespace waveplace::design
