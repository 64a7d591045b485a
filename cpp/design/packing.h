#pragma once

#include "design/corridor.h"
#include "design/layout.h"
#include "design/lightpath_search.h"
#include "design/sweep.h"
#include "support/rng.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace waveplace::design {

// Routes and wavelengths for a fixed grid that is nearly full. In each step a waiting service takes
// its cheapest route and wavelength, and evicts those in its way. The evicted services and the
// links that were fought over grow dearer, so the search learns what is hard to place.
//
// A converter is a regenerator that the service would not need with ample spectrum. The search has
// an allowance of them, which it varies in cycles to find the least that carries the most.
class Packing {
public:
    // Whether there is one mode, one slot wide, and nothing is protected or installed.
    static bool suits(const Problem& problem);

    // The problem must suit it, and outlive it.
    Packing(const Problem& problem, Rng rng, Control& control);
    Packing(const Packing&) = delete;
    Packing& operator=(const Packing&) = delete;

    // Does so much more work, and returns its best circuits if they beat these, with their score.
    std::optional<std::vector<Circuit>> improve(const std::vector<Circuit>& circuits,
                                                const Score& score, std::int64_t work,
                                                Control& control);
    // Whether it has nothing left to try until it is given better circuits.
    [[nodiscard]] bool is_resting() const;

private:
    // What the search knows of one service.
    struct Tenant {
        std::vector<Hop> hops; // none while it waits
        std::vector<Hop> best_hops;
        bool has_moved = false; // since the best
        Lightpath guide;        // one for ample spectrum; without it the service is left out
        int fewest_segments = 0;
        int converters = 0;
        Corridor corridor;
        int uses_left = 0; // of the corridor
        double worth = 0;  // the penalty for evicting it, before it has a grudge
        double grudge = 0; // grows when it is evicted or turned away, and fades
    };

    [[nodiscard]] std::int64_t work() const { return work_ + router_.work() + stops_.work(); }
    void adopt(const std::vector<Circuit>& circuits, Control& control);
    [[nodiscard]] std::vector<Circuit> best_circuits() const;

    [[nodiscard]] std::int64_t patience() const;
    void review();
    void leave_stall();
    void end_cycle();
    void start_cycle();
    void cut_allowance(int converters, double cut);
    void set_allowance(int allowance);

    void step();
    void find_evicted(const std::vector<Hop>& hops);
    void redraw_corridor(int service);
    void adjust_converter_price();
    void keep_to_allowance();
    bool note_best();
    void start_epoch(Control& control);

    void place(int service, const std::vector<Hop>& hops);
    void evict(int service);
    void count(int service, int sign);
    void post_penalty(const Hop& hop);
    std::span<int> holders(const Hop& hop);
    double& link_price(int link) { return link_prices_[problem_.spectrum_of(link)]; }
    [[nodiscard]] double penalty(int service) const {
        return tenants_[service].worth + tenants_[service].grudge;
    }

    const Problem& problem_;
    Rng rng_;
    std::int64_t work_ = 0; // in about the units of LightpathSearch
    std::vector<Tenant> tenants_;
    std::vector<int> waiting_;
    std::vector<int> moved_;
    std::vector<int> evicted_;              // by the step in hand
    std::vector<std::size_t> first_holder_; // by the link that stands for a spectrum
    std::vector<int> holders_;              // by link, wavelength and fibre: a service or -1
    std::vector<int> regenerated_;          // by node: how many lightpaths
    std::int64_t segments_ = 0;
    int converters_ = 0;
    double site_costs_ = 0;
    Score score_;

    Score best_;
    int best_converters_ = 0;
    bool is_best_full_ = false; // whether the best carries all that ample spectrum would

    std::size_t cycles_ = 0;
    int failures_ = 0; // cycles in a row that gained nothing
    bool is_between_cycles_ = true;
    bool has_cycle_gained_ = false;
    int allowance_ = 0;
    double cut_ = 0;                  // the share by which the allowance falls, or 0 while it rises
    std::int64_t least_unplaced_ = 0; // with this allowance
    std::int64_t idle_steps_ = 0;

    double grudge_step_ = 0;
    double converter_price_;
    std::vector<WavelengthSweep::Cost> tolls_; // by node
    std::vector<double> link_prices_;          // by the link that stands for a spectrum; about 1
    std::int64_t epoch_steps_left_ = 0;

    ReachGraph graph_; // at the link prices as the epoch began, too small to outweigh any equipment
    Stops stops_;
    LightpathSearch router_;
    std::vector<double> surcharges_;
    CorridorMaker corridors_;
    WavelengthSweep sweep_;
};

} // namespace waveplace::design
