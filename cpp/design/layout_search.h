#pragma once

#include "design/placer.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// Builds layouts on the real spectrum, and improves them by simulated annealing.
class LayoutSearch {
public:
    // For these services. The problem must outlive it. It must have prices before it works.
    LayoutSearch(const Problem& problem, std::vector<int> services, std::uint64_t seed);

    [[nodiscard]] const Layout& layout() const { return editor_.layout(); }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return editor_.best(); }
    [[nodiscard]] const Score& best_score() const { return editor_.best_score(); }
    [[nodiscard]] std::int64_t work() const;

    // For a slot, by link. After a stop only the best may be used.
    void set_prices(std::vector<double> prices, Control& control);
    // Whether a site may be opened for a service that lacks only spectrum. At first it may.
    void allow_sites_for_spectrum(bool allows) { opens_for_spectrum_ = allows; }

    void set_softness(LayoutEditor::Softness softness) { editor_.set_softness(softness); }
    // Lets lightpaths stop at a node that is no site, until the next guest.
    void invite(int guest) { guest_ = guest; }
    // The weight of the services that lack protection which they could not have even alone.
    std::int64_t hopeless_weight();

    // Places all services afresh around what is installed, with no other sites than these unless a
    // service needs them. Those in `last`, which is in rising order, get the room that is left. It
    // hurries once `soon` has stopped, and ends once `control` has.
    void build(std::vector<int> sites, const std::vector<int>& last, Control& soon,
               Control& control);
    // Gives all lightpaths new slots, and new routes if they find none or need another site.
    void repack(std::vector<int> sites, Control& control);
    // Places all services afresh, in any order and on routes that chance has a say in.
    void scramble(Control& control);
    // Goes on from these circuits, which are by service and must fit together.
    void adopt(const std::vector<Circuit>& circuits);
    // How much less the layout's energy could be with its sites, at most.
    double regret();
    // The heat is in units of cost.
    void improve(std::int64_t work, double heat, Control& control);

private:
    void set_tolls(Stops& stops, std::span<const int> sites, bool allows_others) const;
    void use_sites(std::vector<int> sites);
    void follow_sites();
    void place_at_any_site(int service);
    void complete(int service, Control& soon);
    void begin();
    void end();
    void place_waiting(Stops& stops, int most_forced);
    int pick_service();
    Bias noise(int service);
    void promote();
    void shuffle();
    void restore_again();
    void change_sites();

    const Problem& problem_;
    Rng rng_;
    const std::vector<int> services_;
    LayoutEditor editor_;
    Placer placer_;
    int guest_ = -1;
    std::vector<int> sites_; // of the next two
    Stops open_;             // the sites
    Stops any_;              // all candidates, with their costs as tolls unless they are sites
    Stops trial_;            // for a change of sites
    bool opens_for_spectrum_ = true;
    double temperature_ = 0;
    std::vector<int> unplaced_; // or not wholly protected, as this round began
    double wildness_;           // the chance of a strong bias
    std::vector<double> surcharges_;
    std::int64_t work_ = 0;
    std::int64_t site_work_ = 0; // what changes of sites may still take
    double restoring_work_ = 0;  // likewise for restore_again
};

} // namespace waveplace::design
