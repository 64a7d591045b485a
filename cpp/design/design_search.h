#pragma once

#include "design/bound.h"
#include "design/layout_search.h"
#include "design/obstacles.h"
#include "design/packing.h"
#include "design/site_search.h"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace waveplace::design {

// Seeks the best design and its lower bound, in rounds. In each, the layout, the sites and the
// bound are worked on side by side, each for longer if it has lately gained. Between two rounds the
// bound hands its prices for slots to the others, and the layout takes up better sites.
class DesignSearch {
public:
    // Makes a first design even if the time is up. The problem must outlive it. Throws the
    // exception of the control's listener.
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
    // A task's share of a round's work.
    struct Share {
        double share = 1;
        void follow(bool has_gained);
    };

    [[nodiscard]] std::vector<int> carried() const;
    [[nodiscard]] bool carries_all() const;
    [[nodiscard]] std::int64_t round_work() const;
    std::vector<double> next_prices();
    void work_on_layout(const std::vector<double>& prices, const std::vector<int>* sites,
                        Control& control);
    void work_on_sites(const std::vector<double>& prices,
                       const std::vector<std::vector<int>>& starts, Control& control);
    void work_on_bound(const std::vector<int>& carried, double cost, Control& control);

    const Problem& problem_;
    Obstacles obstacles_;
    const std::vector<int> possible_; // the services that could be carried alone
    LayoutSearch layouts_;
    std::optional<Packing> packing_; // on a fixed grid
    SiteSearch sites_;
    Bound bound_;                  // for all that are possible
    std::optional<Bound> partial_; // for fewer, while the best design carries fewer
    std::vector<double> pressure_; // by link: a price on top, where it is nearly full
    double pressure_level_ = 0;
    std::map<std::vector<int>, int> tried_sites_;
    std::vector<int> left_out_;
    Share layout_share_, site_share_, bound_share_;
    int round_ = 0;
    int last_gain_ = 0;
    int last_layout_gain_ = 0;
    int last_start_ = 0;
    int failed_starts_ = 0;
    bool is_proved_ = false;
    double own_sites_cost_ = 0;
    double site_credit_ = 0;
    std::vector<int> likely_sites_;
    Score noted_score_;
    double noted_bound_ = 0;
};

} // namespace waveplace::design
