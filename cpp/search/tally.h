#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// One thread's account of an enumeration. Walks offer it estimates; it decides which of them are
// too close to call, and keeps the best direct score. The alignment keeps threads' writes apart.
class alignas(128) Tally {
public:
    // An estimate at least this fraction of its largest term is right to a relative 1e-9.
    static constexpr double trusted_fraction = 1e-3;

    Tally(const Objective& objective, std::span<double> all, double total, Control& control);

    [[nodiscard]] bool keeps_all() const { return !all_.empty(); }

    // Estimates above this cannot win, when they were summed from terms as large as `scale`.
    [[nodiscard]] double cutoff(double scale) const {
        return best_.blocking + (rounding * std::max(scale, best_.blocking));
    }

    // Records the placement of this rank, calling make() for it if it must be scored directly.
    template <class Make>
    void offer(std::size_t rank, double estimate, double scale, Make make) {
        if (keeps_all() ? estimate < trusted_fraction * scale : estimate <= cutoff(scale))
            score(rank, make());
        else if (keeps_all())
            all_[rank] = estimate;
    }

    // Scores it directly, once a batch is full. A stopped tally neither scores nor counts.
    void score(std::size_t rank, const Placement& placement);
    void count(std::uint64_t placements) { best_.evaluations += stopped_ ? 0 : placements; }

    // Reports progress too, taking the other threads to have kept pace with this one.
    bool stopped();

    // Scores the placements that still wait.
    const Found& finish();

private:
    Scorer score_;
    double batch_cost_;
    std::span<double> all_;
    double total_;
    Control* control_;
    Found best_;
    std::vector<Placement> waiting_;
    std::vector<std::size_t> ranks_; // of those that wait
    double cost_since_check_ = 0;
    bool stopped_ = false;
};

} // namespace waveplace
