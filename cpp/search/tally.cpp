#include "search/tally.h"

namespace waveplace {

Tally::Tally(const Objective& objective, std::span<double> all, double total, Control& control)
    : score_(objective), batch_cost_(objective.cost() * static_cast<double>(score_.batch())),
      all_(all), total_(total), control_(&control), waiting_(score_.batch()) {}

void Tally::score(std::size_t rank, const Placement& placement) {
    if (stopped_)
        return;
    waiting_[ranks_.size()] = placement;
    ranks_.push_back(rank);
    if (ranks_.size() < waiting_.size())
        return;
    finish();
    constexpr double cost_worth_a_check = 1e5; // nanoseconds, so the clock costs next to nothing
    cost_since_check_ += batch_cost_;
    if (cost_since_check_ > cost_worth_a_check)
        stopped();
}

bool Tally::stopped() {
    cost_since_check_ = 0;
    const auto done = static_cast<double>(best_.evaluations);
    control_->report_fraction(done * control_->threads() / total_);
    return stopped_ = control_->stopped();
}

const Found& Tally::finish() {
    const auto scores = score_(std::span(waiting_).first(ranks_.size()));
    for (std::size_t at = 0; at < scores.size(); ++at) {
        if (keeps_all())
            all_[ranks_[at]] = scores[at];
        if (scores[at] < best_.blocking ||
            (scores[at] == best_.blocking && waiting_[at] < best_.placement)) {
            best_.placement = waiting_[at];
            best_.blocking = scores[at];
            control_->report_blocking(scores[at]);
        }
    }
    ranks_.clear();
    return best_;
}

} // namespace waveplace
