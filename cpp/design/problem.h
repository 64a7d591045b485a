#pragma once

#include "design/cuts.h"
#include "design/lightpath.h"
#include "network/network.h"
#include "network/optics.h"
#include "signal/signal_reach.h"
#include "support/control.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <tuple>
#include <vector>

namespace waveplace::design {

// A length that no route has. Two of them can still be added.
inline constexpr std::int64_t unlimited = std::int64_t{1} << 61;

struct Mode {
    double rate;
    int slots;
    std::int64_t reach;
    double price; // of one transceiver
    // With a signal, it reaches only where it also has this margin in dB: see Problem::signal.
    std::shared_ptr<const Signal> signal = nullptr;
    double margin = 0;

    [[nodiscard]] bool reaches(std::int64_t length) const { return length <= reach; }
    // What a segment costs if one slot on all its links has this price.
    [[nodiscard]] double cost(double slot_price) const {
        return (2 * price) + (slots * slot_price);
    }
};

struct Service {
    int source;
    int target;
    double rate;
    std::int64_t max_length;
    Protection protection = Protection::none;
};

// What an earlier design has left. Any of it may be empty.
struct Installed {
    // By service: its working lightpath and perhaps its backup, which must stay as they are.
    std::vector<Circuit> live;
    // By service: lightpaths that the first layout takes if their slots are free, since they suit
    // the stock. Each `cut` is given as one of its links.
    std::vector<Circuit> restorations;
    std::vector<int> stock; // by node and mode: the transceivers that are owned, in use or not
};

// A value for each ordered pair of nodes.
template <class Value>
class PairTable {
public:
    PairTable(int nodes, Value value) : nodes_(nodes), values_(nodes_ * nodes_, value) {}

    Value* operator[](int from) { return &values_[from * nodes_]; }
    const Value* operator[](int from) const { return &values_[from * nodes_]; }

private:
    std::size_t nodes_;
    std::vector<Value> values_;
};

// Permanent services, and the network and equipment that may carry them. Immutable.
class Problem {
public:
    // `site_costs` is by node, and infinite where no site may be. Optics::reach plays no part.
    // Throws whatever stopped the control.
    Problem(int nodes, std::vector<Link> links, Optics optics, std::vector<Mode> modes,
            std::vector<Service> services, std::vector<double> site_costs, Installed installed,
            Control& control);
    Problem(const Problem&) = delete;
    Problem& operator=(const Problem&) = delete;

    // Its traffic is 1 for each pair that has a service.
    [[nodiscard]] const Network& network() const { return network_; }
    [[nodiscard]] const Optics& optics() const { return optics_; }
    [[nodiscard]] int nodes() const { return network_.nodes(); }
    [[nodiscard]] int links() const { return static_cast<int>(network_.links().size()); }
    [[nodiscard]] int source(int link) const { return network_.links()[link].source; }
    [[nodiscard]] int target(int link) const { return network_.links()[link].target; }
    [[nodiscard]] std::int64_t length(int link) const { return optics_.length[link]; }
    [[nodiscard]] std::int64_t distance(int from, int to) const { return distances_[to][from]; }
    // The link that stands for all that share this one's slots.
    [[nodiscard]] int spectrum_of(int link) const { return optics_.spectrum_of[link]; }
    // The slots on all of a link's fibres.
    [[nodiscard]] int capacity(int link) const {
        return optics_.link_wavelengths[link] * optics_.link_fibres[link];
    }

    [[nodiscard]] const Cuts& cuts() const { return cuts_; }

    [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }
    // Null for a mode that has only a reach.
    [[nodiscard]] const SignalReach* signal(int mode) const { return signals_[mode].get(); }
    [[nodiscard]] bool has_signals() const { return has_signals_; }
    // False only if no segment of the mode that has come to one node at this level can end at the
    // other, whatever its length.
    [[nodiscard]] bool may_get_to(int mode, double level, int from, int to) const {
        return signal(mode) == nullptr || signal(mode)->may_get_to(level, from, to);
    }
    [[nodiscard]] const std::vector<Service>& services() const { return services_; }
    [[nodiscard]] bool is_paired(int service) const {
        return services_[service].protection == Protection::dedicated;
    }
    [[nodiscard]] bool is_restored(int service) const {
        return services_[service].protection == Protection::restore;
    }
    // Whether any service has protection of any class, and whether any is restored.
    [[nodiscard]] bool protects() const { return protects_; }
    [[nodiscard]] bool restores() const { return restores_; }
    [[nodiscard]] const Circuit& live(int service) const { return installed_.live[service]; }
    [[nodiscard]] const Circuit& earlier_restorations(int service) const {
        return installed_.restorations[service];
    }
    [[nodiscard]] int stock(int node, int mode) const {
        return installed_.stock[(node * modes_.size()) + mode];
    }
    [[nodiscard]] bool has_stock() const { return has_stock_; }
    // Services that can use the same modes are of one tier.
    [[nodiscard]] int tiers() const { return static_cast<int>(tiers_.size()); }
    [[nodiscard]] int tier_of(int service) const { return tier_of_[service]; }
    // Those that no other of the tier beats in width, reach and price alike. All count where
    // a dearer one may be free, since transceivers are owned or shared, and where they have
    // signals.
    [[nodiscard]] const std::vector<int>& modes_of(int tier) const { return tiers_[tier]; }
    // Services of one kind can have the same lightpaths.
    using Kind = std::tuple<int, int, int, std::int64_t, Protection, int>;
    [[nodiscard]] Kind kind_of(int service) const {
        const Service& each = services_[service];
        return {each.source,     each.target,     tier_of_[service],
                each.max_length, each.protection, live(service).empty() ? -1 : service};
    }
    // The first of each kind among these services, and how many there are of it, by rising kind.
    [[nodiscard]] std::vector<std::pair<int, int>> grouped(std::span<const int> services) const;
    // A service's rate in whole units, so that sums are exact.
    [[nodiscard]] std::int64_t weight(int service) const { return weights_[service]; }

    // The nodes that may be sites, and through which a route can pass.
    [[nodiscard]] const std::vector<int>& candidates() const { return candidates_; }
    [[nodiscard]] double site_cost(int node) const { return site_costs_[node]; }
    // What the searches take it to cost: a trifle more, so that ties go to fewer sites.
    [[nodiscard]] double site_price(int node) const;
    // The price of a cheap segment, by which the searches scale their steps. It is above 0.
    [[nodiscard]] double unit_cost() const { return unit_cost_; }
    // The least that a design can cost if none costs less than `bound`, given that every cost is
    // a sum of prices.
    [[nodiscard]] double rounded_up(double bound) const;
    // Whether a bound is as high as a cost, but for rounding that is far below any price.
    [[nodiscard]] bool meets(double bound, double cost) const;

private:
    void check_installed();
    void check_live(const Service& service, const Lightpath& lightpath) const;
    void sort_into_tiers();
    void find_candidates();
    void find_units();

    std::vector<Mode> modes_;
    std::vector<Service> services_;
    std::vector<double> site_costs_;
    std::vector<double> traffic_;
    Network network_;
    Optics optics_;
    Cuts cuts_;
    Installed installed_;
    bool protects_ = false, restores_ = false, has_stock_ = false, has_signals_ = false;
    std::vector<std::unique_ptr<SignalReach>> signals_; // by mode
    std::vector<std::vector<std::int64_t>> distances_;  // by target and source
    std::vector<std::vector<int>> tiers_;
    std::vector<int> tier_of_;
    std::vector<std::int64_t> weights_;
    std::vector<int> candidates_;
    double unit_cost_ = infinity;
    double least_price_ = infinity; // of a segment or a site, above 0
    double grain_ = 0;              // every cost is a multiple of it, unless it is 0
};

} // namespace waveplace::design
