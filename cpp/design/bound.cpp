#include "design/bound.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace waveplace::design {
namespace {

constexpr std::int64_t most_saved_bytes = 200'000'000;
constexpr auto is_higher = [](const auto& a, const auto& b) { return a.bound > b.bound; };

} // namespace

Bound::Bound(const Problem& problem, std::vector<int> services)
    : problem_(problem), services_(std::move(services)), graph_(problem),
      slot_prices_(problem.links()), is_final_(services_.empty()) {
    for (const int service : services_) {
        double least = infinity;
        for (const int mode : problem.modes_of(problem.tier_of(service)))
            least = std::min(least, problem.modes()[mode].cost(0));
        floor_ += least;
    }
    current_.bound = floor_;
}

double Bound::value() const {
    const double lowest =
        std::min(current_.bound, waiting_.empty() ? infinity : waiting_.front().bound);
    return is_beaten(lowest) ? known_ : problem_.rounded_up(lowest);
}

bool Bound::is_beaten(double bound) const {
    return problem_.rounded_up(bound) >= known_ * (1 - 1e-9);
}

std::vector<double> Bound::slot_prices() const {
    std::vector<double> by_link(problem_.links());
    for (int link = 0; link < problem_.links(); ++link)
        by_link[link] = slot_prices_[problem_.spectrum_of(link)];
    return by_link;
}

void Bound::advance(std::int64_t work, double known, Control& control) {
    known_ = std::min(known_, known);
    is_final_ |= value() >= known_;
    if (!relaxation_ && !is_final_) {
        graph_.set_prices(slot_prices_, control);
        graph_.refresh(control);
        if (!control.stopped())
            relaxation_.emplace(problem_, services_, graph_, control);
    }
    while (work > 0 && !is_final_ && !control.stopped()) {
        work += graph_.work() + relaxation_->work();
        const bool is_settled = step(control);
        if (control.stopped())
            return;
        if (!has_branched_)
            slot_prices_ = relaxation_->slot_prices();
        if (is_settled || (work <= graph_.work() + relaxation_->work() && !has_branched_))
            propose();
        work -= graph_.work() + relaxation_->work();
        if (is_beaten(current_.bound))
            take_up_lowest();
        else if (is_settled)
            branch();
    }
}

// Returns whether the bound has stopped rising, for what is left to prove.
bool Bound::step(Control& control) {
    double bound = 0;
    for (int pass = 1; pass <= tuning::refresh_every; ++pass) {
        for (int count = 0; count < tuning::balances; ++count)
            relaxation_->balance();
        graph_.set_prices(relaxation_->slot_prices(), control);
        if (pass == tuning::refresh_every)
            graph_.refresh(control);
        bound = relaxation_->find_chains(graph_, control);
        if (control.stopped())
            return false;
    }
    current_.bound = std::max(current_.bound, bound);
    history_.push_back(std::max(history_.empty() ? 0 : history_.back(), bound));
    const double cost = relaxation_->cost();
    if (tuning::trace > 1)
        std::printf("   step %zu bound %.1f cost %.1f open %zu work %ld+%ld\n", history_.size(),
                    bound, cost, waiting_.size(), graph_.work(), relaxation_->work());
    decide_by_prices(bound);
    const double best = history_.back();
    const double needed = std::min(known_, 1.01 * cost) - best;
    const auto patience = static_cast<std::size_t>(tuning::patience / tuning::refresh_every);
    const bool is_stuck = history_.size() > patience &&
                          best - history_[history_.size() - 1 - patience] <= 0.02 * needed;
    return is_stuck || (history_.size() > 1 && std::abs(cost - best) <= tuning::settled * needed);
}

void Bound::decide_by_prices(double bound) {
    for (const int node : problem_.candidates()) {
        if (relaxation_->choice(node) != SiteChoice::undecided)
            continue;
        const double unpaid = relaxation_->unpaid(node);
        if (is_beaten(bound + std::abs(unpaid))) {
            current_.decisions.emplace_back(node,
                                            unpaid > 0 ? SiteChoice::closed : SiteChoice::open);
            relaxation_->decide(node, current_.decisions.back().second);
        }
    }
}

void Bound::propose() {
    for (const double least : {0.5, 0.25, 0.1}) {
        Proposal next;
        for (const int node : problem_.candidates())
            if (relaxation_->openness(node) >= least)
                next.sites.push_back(node);
        next.cost = relaxation_->appraise(next.sites, graph_);
        if (next.cost < proposal_.cost)
            proposal_ = std::move(next);
    }
}

// Splits on the dearest site that is most in doubt. With none in doubt, the bound is as high as
// sites can make it.
void Bound::branch() {
    has_branched_ = true;
    int chosen = -1;
    double most = 0;
    for (const int node : problem_.candidates()) {
        const double openness = relaxation_->openness(node);
        const double doubt = problem_.site_cost(node) * openness * (1 - openness);
        if (doubt > most && openness > 0.01 && openness < 0.99)
            std::tie(most, chosen) = std::pair(doubt, node);
    }
    if (chosen < 0) {
        is_final_ = history_.size() > 2 * tuning::patience;
        return;
    }
    if (!current_.start || relaxation_->size() * std::ssize(waiting_) < most_saved_bytes)
        current_ = {current_.bound, std::make_shared<const Relaxation>(*relaxation_), {}};
    for (const SiteChoice choice : {SiteChoice::open, SiteChoice::closed}) {
        waiting_.push_back(current_);
        waiting_.back().decisions.emplace_back(chosen, choice);
        std::push_heap(waiting_.begin(), waiting_.end(), is_higher);
    }
    take_up_lowest();
}

void Bound::take_up_lowest() {
    is_final_ = waiting_.empty();
    if (is_final_)
        return;
    std::pop_heap(waiting_.begin(), waiting_.end(), is_higher);
    current_ = std::move(waiting_.back());
    waiting_.pop_back();
    is_final_ = is_beaten(current_.bound);
    relaxation_ = *current_.start;
    for (const auto& [node, choice] : current_.decisions)
        relaxation_->decide(node, choice);
    history_.clear();
}

} // namespace waveplace::design
