#pragma once

#include "routing/alternates.h"
#include "routing/optics.h"
#include "routing/routes.h"
#include "simulation/account.h"
#include "simulation/fibres.h"
#include "simulation/pools.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// What is installed, by node.
struct Equipment {
    std::vector<std::uint8_t> converts;
    std::vector<int> units; // empty if the converters are unlimited
};

// The rules by which a call gets a route, wavelengths and converter units, or is lost.
class Admission {
public:
    // All that is passed by reference or pointer must outlive this. `alternates` may be null.
    Admission(const Routes& routes, const Optics& optics, const Alternates* alternates,
              const Equipment& equipment, Fibres& fibres, const std::int64_t& clock);

    // `first` is the pair's first route.
    Connection admit(Path first) {
        if (has_options_)
            return admit_by_all_rules(first);
        const Connection connection = fibres_.connect(first, at_converters_);
        if (connection.hops == 0)
            ++lost_at_[fibres_.full_link() + 1];
        return connection;
    }

    void release(const Connection& connection) {
        fibres_.release(connection);
        if (connection.units >= 0)
            pools_.release(connection.units);
    }

    // Makes `paths` the routes of the pair whose first route this is, in the order of trial.
    void list_routes(Path first, std::vector<Path>& paths) const;

    // Forgets the calls so far.
    void open_account();
    Account close_account();

private:
    Connection admit_by_all_rules(Path first);
    Connection connect_within_reach(Path path, const Fibres::Cuts& cuts);
    Connection connect_sparingly(Path path);
    template <class MayCut>
    bool find_cuts(Path path, MayCut may_cut);
    void record_loss();
    [[nodiscard]] bool is_within_reach(Path path, const Fibres::Cuts& cuts) const;

    const Routes& routes_;
    const Optics& optics_;
    const Alternates* alternates_;
    const Equipment& equipment_;
    Fibres& fibres_;
    Pools pools_;
    bool has_reach_ = false;
    bool has_options_ = false;
    Fibres::Cuts at_converters_;
    Fibres::Cuts chosen_; // none, but while a call that converts sparingly is being connected
    std::vector<int> cut_after_;
    std::vector<Path> paths_;
    Account account_;
    Counts lost_at_; // by full link, from 1; first, the calls that had no common wavelength
};

} // namespace waveplace
