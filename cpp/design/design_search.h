#pragma once

#include "design/bound.h"
#include "design/layout_search.h"
#include "design/obstacles.h"
#include "design/packing.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace::design {

// Seeks the best design and its lower bound, in rounds. In each, the layout and the bound are
// worked on side by side. Between two, the bound hands over its prices for slots and its best
// sites.
class DesignSearch {
public:
    // Makes a first design, or throws whatever stopped the control. The problem must outlive it.
    DesignSearch(const Problem& problem, std::uint64_t seed, Control& control);

    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return layouts_.best(); }
    [[nodiscard]] const Score& score() const { return layouts_.best_score(); }
    // For a service that the best design leaves out.
    [[nodiscard]] Obstacle obstacle(int service) const { return obstacles_.by_service[service]; }
    // On the cost of any design that carries what the best one does.
    [[nodiscard]] double lower_bound() const;
    // Whether no design carries more, or as much for less.
    [[nodiscard]] bool is_proved() const;

    // Runs one round, and returns whether another is worth its time. None is after a stop.
    bool advance(Control& control);

private:
    [[nodiscard]] std::vector<int> carried() const;
    [[nodiscard]] bool carries_all() const;
    bool pack(std::int64_t work, Control& control);
    void steer(Control& control);

    const Problem& problem_;
    LayoutSearch layouts_;
    std::optional<Packing> packing_; // on a fixed grid
    Obstacles obstacles_;
    std::optional<Bound> bound_;   // for all the services that could be carried alone
    std::optional<Bound> partial_; // for fewer, while the best design carries fewer
    std::vector<double> pressure_; // by link: a price on top, while services do not fit
    std::vector<int> tried_sites_;
    int round_ = 0;
    int last_gain_ = 0;
    Score noted_score_;
    double noted_bound_ = 0;
};

} // namespace waveplace::design
