#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <algorithm>
#include <cstdint>
#include <span>

namespace waveplace {

// One thread's account of an enumeration. Walks offer it estimates; it decides which of them are
// too close to call, and keeps the best direct score.
class alignas(128) Tally {
public:
    Tally(const Objective& objective, std::span<double> all, double total, Control& control)
        : score_(objective), all_(all), total_(total), control_(&control) {}

    [[nodiscard]] const Found& best() const { return best_; }
    [[nodiscard]] bool keeps_all() const { return !all_.empty(); }

    // Estimates above this cannot win, when they were summed from terms as large as `scale`.
    [[nodiscard]] double cutoff(double scale) const {
        return best_.blocking + (rounding * std::max(scale, best_.blocking));
    }

    // Records the placement of this rank, calling make() for it if it must be scored directly.
    template <class Make>
    void offer(std::size_t rank, double estimate, double scale, Make make) {
        const bool doubtful =
            keeps_all() ? estimate < trusted_fraction * scale : estimate <= cutoff(scale);
        keep(rank, doubtful ? score(make()) : estimate);
    }

    double score(const Placement& placement) {
        const double blocking = score_(placement);
        if (blocking < best_.blocking ||
            (blocking == best_.blocking && placement < best_.placement)) {
            best_.placement = placement;
            best_.blocking = blocking;
            control_->report_blocking(blocking);
        }
        return blocking;
    }

    void keep(std::size_t rank, double blocking) {
        if (keeps_all())
            all_[rank] = blocking;
    }

    void count(std::uint64_t placements) { best_.evaluations += placements; }

    // Reports progress too, taking the other threads to have kept pace with this one.
    bool stopped() {
        const auto done = static_cast<double>(best_.evaluations);
        control_->report_fraction(done * control_->threads() / total_);
        return control_->stopped();
    }

    // An estimate at least this fraction of its largest term is right to a relative 1e-9.
    static constexpr double trusted_fraction = 1e-3;

private:
    Scorer score_;
    std::span<double> all_;
    double total_;
    Control* control_;
    Found best_;
};

} // namespace waveplace
