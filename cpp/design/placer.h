#pragma once

#include "design/layout_editor.h"
#include "design/pair_search.h"
#include "support/rng.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace::design {

// Gives the services that a move has lifted the lightpaths that they lack. It prices a lightpath by
// what it adds to the energy, so an owned transceiver is free, and so is a spare of another cut.
class Placer {
public:
    // The problem and the editor must outlive it.
    Placer(const Problem& problem, LayoutEditor& editor, Rng rng);

    [[nodiscard]] std::int64_t work() const {
        return work_ + search_.work() + pairs_.work() + marginal_.work();
    }
    // Whether to give up on a service soon, where it is hard to place.
    void set_hurry(bool hurries) { hurries_ = hurries; }
    // What a service's working lightpath adds at least, if nothing is owned or shared.
    double least_energy(int service, Stops& stops) const { return search_.least(service, stops); }
    // Whether it could have what it lacks if it were alone.
    bool fits_alone(int service, Stops& stops);

    // These three add less energy than the limit, and return whether the service is then carried.
    // `force` lifts those in the way of the first lightpath that it adds.
    bool place_working(int service, Stops& stops, double limit, Bias bias = {});
    bool place(int service, Stops& stops, double limit, Bias bias = {});
    bool force(int service, Stops& stops, double limit, Bias bias);
    // Gives a live service those of its earlier restorations that still have room.
    void resume_restorations(int service);
    // Gives all that was lifted new slots on its old routes, the longest and widest first. A
    // working lightpath that cannot have them is routed again, and any other is left out.
    void repack(Stops& stops);
    // Notes whether an evicted service found another lightpath with ease. Those are evicted first.
    void note_ease(int service, bool was_easy);

private:
    [[nodiscard]] const Layout& layout() const { return editor_.layout(); }
    [[nodiscard]] std::vector<int> open_cuts(int service) const;
    LightpathSearch::Query query(int service, FreeSlots slots, double limit, Bias bias) const;
    Stops& at_the_margin(int service, int cut, Stops& stops);
    std::optional<Lightpath> find_restoration(LightpathSearch::Query query, int cut, Stops& stops);
    bool fit_in(int service, Lightpath lightpath, const Stops& stops);
    bool force_in(int service, Lightpath lightpath);
    void place_pair(int service, Stops& stops, double limit, Bias bias);
    void place_backup(int service, Stops& stops, double limit, Bias bias);
    void keep_restorations(int service, const Stops& stops);
    void place_restorations(int service, Stops& stops, double limit, Bias bias);

    const Problem& problem_;
    LayoutEditor& editor_;
    Rng rng_;
    bool is_small_;      // so that every search can be thorough
    const Layout empty_; // but for the live lightpaths
    LightpathSearch search_;
    PairSearch pairs_;
    Stops marginal_;
    std::vector<double> tolls_, end_prices_; // of those
    std::vector<double> surcharges_;
    bool hurries_ = false;
    std::vector<double> grudges_; // by service, from 0 to 1: how seldom it moves with ease
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
