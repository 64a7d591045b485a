#include "design/bound.h"

#include "design/leftover.h"
#include "design/tuning.h"

#include <algorithm>
#include <cmath>

namespace waveplace::design {
namespace {

constexpr std::int64_t most_saved_bytes = 200'000'000;
constexpr auto is_higher = [](const auto& a, const auto& b) { return a.bound > b.bound; };

std::vector<double> costs_in_cheapest_modes(const Problem& problem) {
    const Leftover left(problem);
    const auto price = [&](int node, int mode) {
        const bool is_owned =
            !left.stock.empty() && left.stock[(node * problem.modes().size()) + mode] > 0;
        return is_owned ? 0 : problem.modes()[mode].price;
    };
    std::vector<double> costs;
    for (int service = 0; service < std::ssize(problem.services()); ++service) {
        double at_source = infinity, at_target = infinity;
        for (const int mode : problem.modes_of(problem.tier_of(service))) {
            at_source = std::min(at_source, price(problem.services()[service].source, mode));
            at_target = std::min(at_target, price(problem.services()[service].target, mode));
        }
        costs.push_back(chain_size(problem, service) * (at_source + at_target));
    }
    return costs;
}

} // namespace

Bound::Bound(const Problem& problem, std::vector<int> services)
    : problem_(problem), services_(std::move(services)), floors_(costs_in_cheapest_modes(problem)),
      graph_(problem), least_(problem), slot_prices_(problem.links()),
      is_final_(services_.empty()) {
    current_.bound = floor_for(services_);
}

double Bound::floor_for(const std::vector<int>& services) const {
    double sum = 0;
    for (const int service : services)
        sum += floors_[service];
    return sum;
}

double Bound::value_for(const std::vector<int>& services) const {
    if (std::includes(services.begin(), services.end(), services_.begin(), services_.end()))
        return value();
    // The same prices hold for fewer services.
    double bound = root_;
    for (const int service : services_)
        if (root_ > 0 && !std::binary_search(services.begin(), services.end(), service))
            bound -= worths_[service];
    return problem_.rounded_up(std::max(bound - (1e-10 * root_), floor_for(services)));
}

double Bound::value() const {
    const double lowest =
        std::min(current_.bound, waiting_.empty() ? infinity : waiting_.front().bound);
    return is_beaten(lowest) ? known_ : problem_.rounded_up(lowest);
}

bool Bound::is_beaten(double bound) const {
    return problem_.meets(problem_.rounded_up(bound), known_);
}

std::int64_t Bound::work() const {
    return graph_.work() + least_.work() + relaxation_->work();
}

void Bound::refresh(Control& control) {
    const std::array prices{graph_.prices(), graph_.end_prices()};
    if (std::exchange(refreshed_at_, prices) != prices || least_.work() == 0)
        least_.refresh(graph_, problem_.candidates(), control);
}

std::int64_t Bound::advance(std::int64_t work, double known, Control& control) {
    std::int64_t done = 0;
    known_ = std::min(known_, known);
    is_final_ |= value() >= known_;
    if (!relaxation_ && !is_final_) {
        graph_.set_prices(slot_prices_, control);
        refresh(control);
        if (!control.stopped())
            relaxation_ =
                std::make_unique<Relaxation>(problem_, services_, graph_, least_, control);
    }
    while (done < work && !is_final_ && !control.stopped()) {
        done -= this->work();
        const bool is_settled = step(control);
        done += this->work();
        if (control.stopped())
            break;
        if ((is_settled || !has_branched_) && lowest_leaf_ == infinity)
            note_sites();

        if (is_beaten(current_.bound))
            take_up_lowest();
        else if (is_settled)
            branch();
    }
    return done;
}

// Returns whether the bound has stopped rising, for what is left to prove.
bool Bound::step(Control& control) {
    double bound = 0;
    const std::int64_t start = work();
    bool is_exact = false;
    for (int pass = 1; !is_exact; ++pass) {
        // An exact pass may be dear, above all for pairs, so the prices get time to settle.
        is_exact = pass >= tuning::passes && work() - start >= tuning::settling * exact_work_;
        for (int count = 0; count < tuning::balances; ++count)
            relaxation_->balance();
        graph_.set_prices(relaxation_->slot_prices(), control, relaxation_->end_prices());
        if (is_exact)
            refresh(control);
        const std::int64_t before = work();
        bound = relaxation_->find_chains(graph_, least_, is_exact, control);
        if (control.stopped())
            return false;
        if (is_exact)
            exact_work_ = work() - before;
    }
    current_.bound = std::max(current_.bound, bound);
    history_.push_back(std::max(history_.empty() ? 0 : history_.back(), bound));
    const double cost = relaxation_->cost();
    if (!has_branched_)
        note_root(bound);
    decide_by_prices(bound);
    const double best = history_.back();
    const double needed = std::min(known_, 1.01 * cost) - best;
    if (relaxation_->doubt() > std::max(tuning::settled / 2 * needed, 1e-9 * cost) &&
        relaxation_->search_longer())
        return false;
    const std::size_t patience = tuning::stuck_steps;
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

void Bound::note_root(double bound) {
    slot_prices_ = relaxation_->slot_prices();
    end_prices_ = relaxation_->end_prices();
    left_out_ = services_;
    std::erase_if(left_out_, [&](int service) { return !relaxation_->leaves_out(service); });
    if (bound <= root_ || !current_.decisions.empty())
        return;
    root_ = bound;
    worths_.resize(problem_.services().size());
    for (const int service : services_)
        worths_[service] = relaxation_->worth(service);
}

void Bound::note_sites() {
    likely_sites_ = problem_.candidates();
    std::erase_if(likely_sites_,
                  [&](int node) { return relaxation_->openness(node) < tuning::likely; });
}

void Bound::put_aside(Branch branch) {
    waiting_.push_back(std::move(branch));
    std::push_heap(waiting_.begin(), waiting_.end(), is_higher);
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
        const bool is_solved =
            !relaxation_->are_tolls_rising() &&
            relaxation_->cost() <= problem_.rounded_up(current_.bound) * (1 + 1e-6);
        current_.is_leaf = is_solved || std::ssize(history_) > 4 * tuning::stuck_steps;
        if (current_.is_leaf && current_.bound < lowest_leaf_) {
            lowest_leaf_ = current_.bound;
            note_sites();
        }
        if (current_.is_leaf) {
            put_aside(current_);
            take_up_lowest();
        }
        return;
    }
    if (!current_.start || relaxation_->size() * std::ssize(waiting_) < most_saved_bytes)
        current_ = {current_.bound, std::make_shared<const Relaxation>(*relaxation_), {}};
    for (const SiteChoice choice : {SiteChoice::open, SiteChoice::closed}) {
        Branch next = current_;
        next.decisions.emplace_back(chosen, choice);
        put_aside(std::move(next));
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
    is_final_ = current_.is_leaf || is_beaten(current_.bound);
    if (is_final_)
        return;
    *relaxation_ = *current_.start;
    for (const auto& [node, choice] : current_.decisions)
        relaxation_->decide(node, choice);
    history_.clear();
}

} // namespace waveplace::design
