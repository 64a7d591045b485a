#pragma once

#include "design/bound.h"
#include "design/layout_rounds.h"
#include "design/obstacles.h"
#include "design/restoration_bound.h"
#include "design/site_search.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace::design {

// Seeks the best design and its lower bound, in rounds. In each, the layout, the sites and the
// bound are worked on side by side, each for longer if it has lately gained. They hear of each
// other only between two rounds, so the number of threads has no say in the result.
class DesignSearch {
public:
    // Makes a first design even if the time is up. The problem must outlive it. Throws the
    // exception of the control's listener.
    DesignSearch(const Problem& problem, std::uint64_t seed, Control& control);

    [[nodiscard]] const Problem& problem() const { return problem_; }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return layouts_.search().best(); }
    [[nodiscard]] const Score& score() const { return layouts_.search().best_score(); }
    // For a service that the best design leaves out.
    [[nodiscard]] Obstacle obstacle(int service) const { return obstacles_.by_service[service]; }
    // On the cost of any design that carries what the best one does.
    [[nodiscard]] double lower_bound() const;
    // Whether no design carries more, or as much for less.
    [[nodiscard]] bool is_proved() const;

    // Runs one round, and returns whether another is worth its time. None is after a stop.
    bool advance(Control& control);

private:
    // What a task may still do. It may overdraw that, and then waits for some rounds.
    struct Budget {
        double share = 1; // of a round's work
        std::int64_t left = 0;

        bool draw(std::int64_t round_work);
        void follow(bool has_gained);
    };

    [[nodiscard]] std::vector<int> carried() const;
    [[nodiscard]] std::int64_t round_work() const;
    void work_on_sites(const std::vector<double>& prices, const std::vector<double>& end_prices,
                       const std::vector<int>& own, const std::vector<int>& likely,
                       Control& control);
    void work_on_bound(const std::vector<int>& carried, double cost, Control& control);
    void work_on_restoration(const std::vector<int>& carried, double cost, Control& control);
    void note_gain();

    const Problem& problem_;
    const Obstacles obstacles_;
    const std::vector<int> possible_; // the services that could be carried alone
    LayoutRounds layouts_;
    SiteSearch sites_;
    bool are_sites_better_ = false; // than the layout's
    std::vector<int> likely_sites_; // the last that the bound gave
    bool has_covered_ = false;
    Bound bound_;                                 // for all that are possible
    std::optional<Bound> partial_;                // for fewer, while the best design carries fewer
    std::optional<RestorationBound> restoration_; // for what the best design fully protects
    Budget site_budget_, bound_budget_;
    int round_ = 0;
    // The last round that gained enough to count, and where it left things.
    int last_gain_ = 0;
    Score noted_score_;
    double noted_bound_ = 0;
    // A stop leaves a search unfit for more. The first prices and sites have a limit of their own.
    bool has_only_layout_ = false;
    bool is_spent_ = false;
};

} // namespace waveplace::design
