#pragma once

#include "design/lightpath_search.h"
#include "support/rng.h"

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace waveplace::design {

// Changes a layout by moves, each of which lifts some lightpaths and places them again. A move is
// then kept or undone by the layout's *energy*, which is its soft cost with a price on every slot.
// The best layout by the true score is kept apart.
class LayoutEditor {
public:
    // Like a spare, a site that n lightpaths need counts as n / (n + softness) of one.
    struct Softness {
        double spares = 0;
        double sites = 0;
    };

    // The problem must outlive it. It must have prices before it works.
    LayoutEditor(const Problem& problem, Rng rng);

    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] const ReachGraph& graph() const { return graph_; }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return best_; }
    [[nodiscard]] const Score& best_score() const { return best_score_; }
    [[nodiscard]] std::int64_t work() const { return work_ + search_.work() + marginal_.work(); }

    // For a slot, by link. After a stop only the best may be used.
    void set_prices(std::vector<double> prices, Control& control);
    void set_softness(Softness softness);
    // Whether to give up on a service soon, where it is hard to place.
    void set_hurry(bool hurries) { hurries_ = hurries; }
    // What a service's working lightpath would add to the energy if nothing were owned or shared.
    [[nodiscard]] double energy_of(int service) const;
    // What it would add at least.
    double least_energy(int service, Stops& stops) const { return search_.least(service, stops); }
    // Whether it could be placed if it were alone.
    bool fits_alone(int service, Stops& stops);
    // Whether it has all the lightpaths that its protection calls for.
    [[nodiscard]] bool is_complete(int service) const;

    // The move may raise the energy by so much, unless it carries or protects more.
    void begin(double allowance);
    // How far the energy may still rise.
    [[nodiscard]] double room() const { return most_energy_ - energy(); }
    // The weight that may still be left unplaced. It is negative while too much is.
    [[nodiscard]] std::int64_t spare_weight() const {
        return most_shortfall_.unplaced - layout_.shortfall().unplaced;
    }
    // Whether the move has lifted a service that was exposed, and so may protect more.
    [[nodiscard]] bool has_exposed() const { return has_exposed_; }
    // The services that this move has lifted, and that nobody has taken from this list.
    std::vector<int>& waiting() { return waiting_; }

    // Takes out those of a service's lightpaths that are picked and not live, or all such if the
    // working one is. Does nothing to a service that this move has lifted before.
    void lift(int service, const std::function<bool(const Lightpath&)>& picks = {});
    // These three are for a service that was lifted. The first two give it the lightpaths that it
    // lacks, for less energy than the limit, and return whether it is then carried. `force` lifts
    // those in the way of its working one.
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
        Circuit circuit; // as it was
    };

    [[nodiscard]] double energy() const;
    [[nodiscard]] double site_share(int regenerated) const;
    [[nodiscard]] double slot_cost(const Lightpath& lightpath) const;
    void add(int service, Lightpath lightpath);
    void add_at_best_slots(int service, Lightpath lightpath);
    void take(int service, const std::function<bool(const Lightpath&)>& picks);
    Stops& at_the_margin(int service, int cut, Stops& stops);
    std::optional<Lightpath> find(LightpathSearch::Query query, int cut, Stops& stops);
    void protect(int service, Stops& stops, double limit, Bias bias);
    void restore(int service, Stops& stops, double limit, Bias bias);

    const Problem& problem_;
    Rng rng_;
    Layout layout_;
    const Layout empty_; // but for the live lightpaths
    ReachGraph graph_;
    double slot_cost_ = 0; // of the whole layout
    double site_softness_ = 0;
    LightpathSearch search_;
    Stops marginal_;
    std::vector<double> tolls_, end_prices_; // of those
    std::vector<double> surcharges_;
    bool hurries_ = false;
    std::vector<double> grudges_; // by service, from 0 to 1: how seldom it moves with ease
    std::int64_t work_ = 0;

    std::vector<Lifted> lifted_;
    std::vector<char> is_lifted_; // by service
    std::vector<int> waiting_;
    Shortfall most_shortfall_;
    double most_energy_ = 0;
    bool has_exposed_ = false;

    std::vector<Circuit> best_;
    Score best_score_;
    std::vector<int> changed_; // the services whose circuits may differ from the best
    std::vector<char> is_changed_;
};

} // namespace waveplace::design
