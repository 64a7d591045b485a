#pragma once

#include "design/lightpath_search.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// Changes a layout by moves, each of which lifts some services and places them again. A move is
// then kept or undone by the layout's *energy*, which is its cost with a price on every slot. The
// best layout by the true score is kept apart.
class LayoutEditor {
public:
    // The problem must outlive it. It must have prices before it works.
    LayoutEditor(const Problem& problem, Rng rng);

    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] const ReachGraph& graph() const { return graph_; }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return best_; }
    [[nodiscard]] const Score& best_score() const { return best_score_; }
    [[nodiscard]] std::int64_t work() const { return work_ + search_.work(); }

    // For a slot, by link. After a stop only the best may be used.
    void set_prices(std::vector<double> prices, Control& control);
    // Whether to give up on a service soon, where it is hard to place.
    void set_hurry(bool hurries) { hurries_ = hurries; }
    // What a service adds to the energy, but for sites.
    [[nodiscard]] double energy_of(int service) const;
    // What it would add at least.
    double least_energy(int service, Stops& stops) const { return search_.least(service, stops); }
    // Whether it could be placed if it were alone.
    bool fits_alone(int service, Stops& stops);

    // The move may raise the energy by so much, unless it carries more.
    void begin(double allowance);
    // How far the energy may still rise.
    [[nodiscard]] double room() const { return most_energy_ - energy(); }
    // The weight that may still be left unplaced. It is negative while too much is.
    [[nodiscard]] std::int64_t spare_weight() const { return most_unplaced_ - layout_.unplaced(); }
    // The services that this move has lifted, and that nobody has taken from this list.
    std::vector<int>& waiting() { return waiting_; }

    // Does nothing to one that this move has lifted before.
    void lift(int service);
    // These three are for a service that was lifted. The first two need a lightpath whose energy is
    // below the limit, under the bias. `force` lifts those in its way.
    bool place(int service, Stops& stops, double limit, Bias bias = {});
    bool force(int service, Stops& stops, double limit, Bias bias);
    void put(int service, Circuit circuit);
    // Notes whether an evicted service found another lightpath with ease. Those are evicted first.
    void note_ease(int service, bool was_easy);

    // Ends the move, and returns whether it was good enough to be kept.
    bool end();
    // Ends the move and keeps it.
    void keep();

private:
    struct Lifted {
        int service;
        Circuit circuit;
    };

    [[nodiscard]] double energy() const;
    [[nodiscard]] double slot_cost(const Circuit& circuit) const;
    Circuit take(int service);
    std::optional<Lightpath> find(LightpathSearch::Query query, Stops& stops);

    const Problem& problem_;
    Rng rng_;
    Layout layout_;
    const Layout empty_;
    ReachGraph graph_;
    double slot_cost_ = 0; // of the whole layout
    LightpathSearch search_;
    bool hurries_ = false;
    std::vector<double> grudges_; // by service, from 0 to 1: how seldom it moves with ease
    std::int64_t work_ = 0;

    std::vector<Lifted> lifted_;
    std::vector<char> is_lifted_; // by service
    std::vector<int> waiting_;
    std::int64_t most_unplaced_ = 0;
    double most_energy_ = 0;

    std::vector<Circuit> best_;
    Score best_score_;
    std::vector<int> changed_; // the services whose circuits may differ from the best
    std::vector<char> is_changed_;
};

} // namespace waveplace::design
