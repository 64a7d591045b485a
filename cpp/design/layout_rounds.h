#pragma once

#include "design/layout_search.h"
#include "design/packing.h"
#include "design/restoration_cycles.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace::design {

// Steers the layout from round to round: its prices and heat, when it tries other sites, and when
// it goes back to the best.
class LayoutRounds {
public:
    // What the other searches have learnt.
    struct Advice {
        std::vector<double> slot_prices; // by link
        std::vector<int> left_out;       // the services that there seems to be no room for
        std::vector<int> sites;
        bool are_sites_better = false; // than the layout's, if spectrum were no trouble
        double gap = 0;                // from the bound to the best cost
        bool is_proved = false;        // so that only sites and slots can still be saved
    };

    // For these services. The problem must outlive it.
    LayoutRounds(const Problem& problem, const std::vector<int>& services, std::uint64_t seed);

    [[nodiscard]] const LayoutSearch& search() const { return search_; }
    // Whether the best layout has all its services, with all their protection.
    [[nodiscard]] bool carries_all() const {
        return search_.best_score().shortfall == Shortfall{least_unplaced_};
    }
    // Whether it chooses its sites without advice.
    [[nodiscard]] bool finds_sites() const { return cycles_.has_value(); }
    // Whether it has a long search under way, which gains only now and then.
    [[nodiscard]] bool is_packing() const { return packing_ && !packing_->is_resting(); }
    // The bound's prices, with more on the links that are nearly full. The bound knows nothing of
    // the gaps that slots leave between them. Call it once a round.
    std::vector<double> with_pressure(std::vector<double> prices);

    // Makes a first layout even if the time is up. Throws the exception of the control's listener.
    void start(const Advice& advice, Control& control);
    void advance(const Advice& advice, std::int64_t work, Control& control);

private:
    [[nodiscard]] bool is_short() const;
    void choose_start(const Advice& advice, Control& control);

    const Problem& problem_;
    std::uint64_t seed_;
    std::size_t services_;
    LayoutSearch search_;
    std::int64_t least_unplaced_;
    std::int64_t hopeless_ = 0; // the weight of the services that seem beyond protection
    std::optional<RestorationCycles> cycles_; // which then take the place of these rounds
    std::optional<Packing> packing_;          // on a fixed grid
    std::vector<double> fullness_;            // by link, from 0 to 1, over the last rounds
    double pressure_ = 0; // the price on a link that is quite full, in units of cost
    int round_ = 0;
    int last_gain_ = 0;
    int last_start_ = 0;
    bool is_trial_ = false; // whether the layout has the advised sites, and has yet to be the best
    int next_trial_ = 0;
    int failed_trials_ = 0;
};

} // namespace waveplace::design
