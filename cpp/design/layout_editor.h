#pragma once

#include "design/layout.h"
#include "design/reach_graph.h"

#include <cstdint>
#include <functional>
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
    explicit LayoutEditor(const Problem& problem);

    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] const ReachGraph& graph() const { return graph_; }
    // By service.
    [[nodiscard]] const std::vector<Circuit>& best() const { return best_; }
    [[nodiscard]] const Score& best_score() const { return best_score_; }
    [[nodiscard]] std::int64_t work() const { return work_; }

    // For a slot, by link. After a stop only the best may be used.
    void set_prices(std::vector<double> prices, Control& control);
    void set_softness(Softness softness);
    [[nodiscard]] const Softness& softness() const { return softness_; }
    [[nodiscard]] double energy() const;
    // What a service's working lightpath would add to it if nothing were owned or shared.
    [[nodiscard]] double energy_of(int service) const;
    // What one more lightpath that is regenerated at a node would add for the site.
    [[nodiscard]] double marginal_site_cost(int node) const;
    // Whether a service has all the lightpaths that its protection calls for.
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

    [[nodiscard]] bool is_lifted(int service) const { return lifted_at_[service] >= 0; }
    // What a lifted service had as the move began.
    [[nodiscard]] const Circuit& circuit_before(int service) const {
        return lifted_[lifted_at_[service]].circuit;
    }

    // Takes out all of a service's lightpaths that are not live, unless this move has lifted it.
    void lift(int service);
    // Takes out just the one for this cut.
    void lift_restoration(int service, int cut);
    // For a lifted service. The lightpath's slots must be free.
    void add(int service, Lightpath lightpath);

    // Ends the move, and returns whether it was good enough to be kept.
    bool end();
    // Ends the move and keeps it.
    void keep();

private:
    struct Lifted {
        int service;
        Circuit circuit; // as it was
    };

    [[nodiscard]] double site_share(int regenerated) const;
    [[nodiscard]] double slot_cost(const Lightpath& lightpath) const;
    void note_lifted(int service);
    void take(int service, const std::function<bool(const Lightpath&)>& picks);
    void forget_move();

    const Problem& problem_;
    Layout layout_;
    ReachGraph graph_;
    double slot_cost_ = 0; // of the whole layout
    Softness softness_;
    std::int64_t work_ = 0;

    std::vector<Lifted> lifted_;
    std::vector<int> lifted_at_; // by service: its place among those, or -1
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
