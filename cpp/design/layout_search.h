#pragma once

#include "design/lightpath_search.h"
#include "support/rng.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace waveplace::design {

// Improves a layout by moves that each lift a few services and place them again. A move is kept if
// it carries more, or else by the rule of simulated annealing on the cost with priced slots. The
// best layout by the true score is kept apart.
class LayoutSearch {
public:
    // For these services. The problem must outlive it. It must have prices before it works.
    LayoutSearch(const Problem& problem, std::vector<int> services, std::uint64_t seed);

    [[nodiscard]] const Layout& layout() const { return layout_; }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return best_; }
    [[nodiscard]] const Score& best_score() const { return best_score_; }
    [[nodiscard]] std::int64_t work() const;

    // By link. After a stop only the best may be used.
    void set_prices(std::vector<double> prices, Control& control);
    [[nodiscard]] std::vector<int> sites() const;

    // Places all services afresh, with no other sites than these unless a service needs them.
    // It hurries once `soon` has stopped, and ends if `control` has.
    void build(std::span<const int> sites, const std::vector<int>& last, Control& soon,
               Control& control);
    // Whether a site may be opened for a service that lacks only spectrum.
    void allow_sites_for_spectrum(bool allows) { opens_for_spectrum_ = allows; }
    void scramble(Control& control);
    // Goes on from these circuits, which are by service and must fit together.
    void adopt(const std::vector<Circuit>& circuits);
    void improve(std::int64_t work, double heat, Control& control);

private:
    struct Lifted {
        int service;
        Circuit circuit;
    };

    [[nodiscard]] double priced(const Circuit& circuit, bool with_transceivers) const;
    [[nodiscard]] double energy() const;
    [[nodiscard]] std::vector<double> tolls_for(std::span<const int> sites,
                                                bool allows_others) const;

    void lift(int service);
    void put(int service, Lightpath lightpath);
    bool place(int service, Stops& stops, double limit, std::span<const double> surcharges = {});
    bool force(int service, Stops& stops, double limit);
    int least_harmful_slot(const Segment& segment);
    void evict_from(const Segment& segment);

    void begin_move();
    void place_lifted(Stops& stops, int most_forced);
    void end_move();
    void keep_if_best();
    void follow_sites();

    int pick_service();
    std::span<const double> noise(int service);
    void promote();
    void shuffle();
    void change_sites();

    const Problem& problem_;
    Rng rng_;
    std::vector<int> services_;
    Layout layout_;
    const Layout empty_;
    ReachGraph graph_;
    double slot_cost_ = 0; // of the layout, at those prices
    LightpathSearch search_;
    Stops open_;  // the sites
    Stops any_;   // all candidates, with their costs as tolls unless they are sites
    Stops trial_; // for a change of sites
    std::int64_t work_ = 0;
    std::int64_t site_work_ = 0;

    // The move in hand: what it has lifted, who waits to be placed, and what it must not exceed.
    std::vector<Lifted> lifted_;
    std::vector<char> is_lifted_; // by service
    std::vector<int> waiting_;
    std::int64_t most_unplaced_ = 0;
    double most_energy_ = 0;
    bool opens_for_spectrum_ = true;
    double temperature_ = 0;
    std::size_t most_ways_ = 0;
    std::vector<double> surcharges_;

    std::vector<Circuit> best_;
    Score best_score_;
    std::vector<int> changed_; // the services whose circuits may differ from the best
    std::vector<char> is_changed_;
};

} // namespace waveplace::design
