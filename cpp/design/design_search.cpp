#include "design/design_search.h"

#include "design/site_cover.h"
#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace::design {

bool DesignSearch::Budget::draw(std::int64_t round_work) {
    left = std::min<std::int64_t>(left + std::llround(share * static_cast<double>(round_work)),
                                  round_work);
    return left > 0;
}

void DesignSearch::Budget::follow(bool has_gained) {
    share = has_gained ? std::min(2 * share, 1.0) : std::max(0.7 * share, tuning::least_share);
}

DesignSearch::DesignSearch(const Problem& problem, std::uint64_t seed, Control& control)
    : problem_(problem), obstacles_(find_obstacles(problem, control)),
      possible_(obstacles_.possible()), layouts_(problem, possible_, seed),
      sites_(problem, possible_, seed), bound_(problem, possible_) {
    // Prices and sites make the first layout much better, and on a full network quicker too.
    Control part(control, 0.5);
    bound_.advance(round_work(), infinity, part);
    sites_.set_prices(bound_.slot_prices(), part, bound_.end_prices());
    sites_.start_from({}, part);
    sites_.anneal(round_work(), part);
    has_only_layout_ = part.cut_short();
    layouts_.start({bound_.slot_prices(), bound_.left_out(), sites_.best()}, control);
    is_spent_ = control.stopped();
    control.rethrow();
    noted_score_ = score();
}

std::vector<int> DesignSearch::carried() const {
    std::vector<int> services = possible_;
    std::erase_if(services, [&](int service) {
        return best()[service].empty() || lacking(problem_, service, best()[service]) > 0;
    });
    return services;
}

double DesignSearch::lower_bound() const {
    const std::vector<int> services = carried();
    const double value =
        std::max({bound_.value_for(services), partial_ ? partial_->value_for(services) : 0,
                  restoration_ ? restoration_->value_for(services) : 0});
    return problem_.meets(value, score().cost) ? score().cost : value;
}

bool DesignSearch::is_proved() const {
    return obstacles_.are_proved && layouts_.carries_all() && lower_bound() == score().cost;
}

std::int64_t DesignSearch::round_work() const {
    const std::int64_t first = tuning::round_work + (tuning::service_work * std::ssize(possible_));
    return std::min(first, tuning::most_round_work) * (tuning::growth + round_) / tuning::growth;
}

void DesignSearch::work_on_sites(const std::vector<double>& prices,
                                 const std::vector<double>& end_prices, const std::vector<int>& own,
                                 const std::vector<int>& likely, Control& control) {
    const std::int64_t start = sites_.work();
    sites_.set_prices(prices, control, end_prices);
    const double before = sites_.best_cost();
    const double own_cost = sites_.start_from(own, control);
    if (std::exchange(likely_sites_, likely) != likely)
        sites_.start_from(likely, control);
    double site_costs = 0;
    for (const int site : sites_.best())
        site_costs += problem_.site_cost(site);
    if (site_costs > tuning::dear_sites * before && !std::exchange(has_covered_, true))
        sites_.start_from(cheapest_cover(problem_, possible_, control), control);
    sites_.resume_best(control);
    sites_.anneal(round_work(), control);
    are_sites_better_ = sites_.best_cost() < own_cost * (1 - 1e-9);
    site_budget_.left -= sites_.work() - start;
    site_budget_.follow(sites_.best_cost() < before);
}

// It takes half of the bound's budget, and all of it while it is ahead of the settled intact one.
void DesignSearch::work_on_restoration(const std::vector<int>& carried, double cost,
                                       Control& control) {
    const bool may_change = !restoration_ || restoration_->has_settled() || carried == possible_;
    if (may_change && !(restoration_ && restoration_->services() == carried))
        restoration_.emplace(problem_, carried);
    const bool is_ahead =
        bound_.is_final() ||
        (bound_.has_branched() && restoration_->value_for(carried) > bound_.value_for(carried));
    const double known = restoration_->services() == carried ? cost : infinity;
    bound_budget_.left -=
        restoration_->advance(bound_budget_.left / (is_ahead ? 1 : 2), known, control);
}

void DesignSearch::work_on_bound(const std::vector<int>& carried, double cost, Control& control) {
    if (problem_.restores())
        work_on_restoration(carried, cost, control);
    const bool is_whole = carried.size() == possible_.size();
    if (is_whole)
        partial_.reset();
    if (is_whole || !(bound_.has_branched() || bound_.is_final()))
        bound_budget_.left -=
            bound_.advance(bound_budget_.left, is_whole ? cost : infinity, control);
    if (is_whole || round_ < tuning::rounds_to_fit)
        return;
    const bool has_settled = !partial_ || partial_->has_branched() || partial_->is_final();
    if (has_settled && !(partial_ && partial_->services() == carried))
        partial_.emplace(problem_, carried);
    const double known = partial_->services() == carried ? cost : infinity;
    bound_budget_.left -=
        partial_->advance(std::max<std::int64_t>(bound_budget_.left, 1), known, control);
}

// A gain counts if it carries more, saves a site, or closes a fair part of the gap.
void DesignSearch::note_gain() {
    // Under restoration most of the gap is the bound's, so it is no measure of what can be gained.
    const double gap =
        std::min(noted_score_.cost - noted_bound_, tuning::widest_gap * noted_score_.cost);
    const double bound = lower_bound(), step = tuning::gain * gap;
    const bool saves_site = score().cost <= noted_score_.cost && score().sites < noted_score_.sites;
    if (score().shortfall < noted_score_.shortfall || saves_site ||
        score().cost - bound < noted_score_.cost - noted_bound_ - step) {
        last_gain_ = round_;
        noted_score_ = score();
        noted_bound_ = bound;
    }
}

bool DesignSearch::advance(Control& control) {
    if (is_spent_ || possible_.empty())
        return false;
    const double cost = score().cost, bound = lower_bound();
    const LayoutRounds::Advice advice{layouts_.with_pressure(bound_.slot_prices()),
                                      bound_.left_out(),
                                      sites_.best(),
                                      are_sites_better_,
                                      cost - bound,
                                      is_proved()};
    const std::vector<int> services = carried(), own = layouts_.search().layout().sites(),
                           likely = bound_.likely_sites();
    const std::vector<double> end_prices = bound_.end_prices();
    // Pairs are slow to move, so their layout gets most of the time once the prices have settled.
    const bool moves_pairs = problem_.protects() && !problem_.restores() && bound_.has_branched();
    const std::int64_t layout_work = round_work() * (moves_pairs ? tuning::pair_layout_work : 1);
    const std::int64_t bound_work =
        round_work() * (layouts_.finds_sites() ? tuning::cut_bound_work : 1);
    // A bound that is nearly high enough may be so at any moment, though it seldom rises.
    const bool is_close =
        layouts_.carries_all() && cost - bound < tuning::close_gap * cost && !bound_.is_final();
    const bool has_leaf = bound_.has_leaf() && likely != likely_sites_;
    parallel_for(has_only_layout_ ? 1 : 3, control, [&](std::size_t task, int) {
        if (task == 0)
            layouts_.advance(advice, layout_work, control);
        else if (task == 1 && bound_budget_.draw(bound_work))
            work_on_bound(services, cost, control);
        else if (task == 2 && !layouts_.finds_sites() &&
                 (site_budget_.draw(round_work()) || has_leaf))
            work_on_sites(advice.slot_prices, end_prices, own, likely, control);
    });
    ++round_;
    is_spent_ = control.cut_short();
    bound_budget_.follow(is_close || !bound_.has_branched() ||
                         (restoration_ && !restoration_->has_settled()) ||
                         lower_bound() > bound + (tuning::gain * (cost - bound)));
    note_gain();
    if (is_proved())
        return !is_spent_ && round_ < last_gain_ + tuning::rounds_after_proof;
    return !is_spent_ && (layouts_.is_packing() || round_ < last_gain_ + tuning::patience);
}

} // namespace waveplace::design
