#pragma once

#include "routing/alternates.h"
#include "routing/optics.h"
#include "routing/routes.h"
#include "simulation/account.h"
#include "simulation/admission.h"
#include "simulation/arrivals.h"
#include "simulation/pair_counts.h"
#include "support/control.h"

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

namespace waveplace {

// What to record beside each placement's Account of choices, losses and pools.
enum class Detail : std::uint8_t { none, pairs, site_prices };

struct SimulationSettings {
    double erlangs; // offered by all pairs together
    Assignment assignment;
    std::int64_t warm_up; // the calls that each replication discards
    std::uint64_t seed;
    Detail detail;
};

// Poisson calls with exponential holding times, in independent replications that each start from
// an empty network. Every placement meets the same calls. One thread at a time may use it.
class Simulator {
public:
    static constexpr std::int64_t longest_replication = 1 << 22;

    // A replication's calls, and then how many each placement blocked.
    using Row = std::vector<std::int64_t>;

    // `alternates` may be null.
    Simulator(std::shared_ptr<const Routes> routes, Optics optics,
              std::shared_ptr<const Alternates> alternates, SimulationSettings settings);

    // Adds a placement, before the first run. `units` has a count for each site, or is null for
    // unlimited converters.
    void add(const std::vector<int>& sites, const std::vector<int>* units);

    // Shares `calls` among the replications numbered from `first`. A replication's number and the
    // seed decide its calls. Those that the control cuts short leave no trace.
    void run(std::int64_t first, std::int64_t calls, std::int64_t replications, Control& control);

    [[nodiscard]] std::size_t placements() const { return placements_.size(); }
    [[nodiscard]] const std::map<std::int64_t, Row>& rows() const { return rows_; }
    [[nodiscard]] const PairCounts& pairs(std::size_t placement) const { return pairs_[placement]; }
    [[nodiscard]] const Account& account(std::size_t placement) const {
        return accounts_[placement];
    }
    // The route's place in a row-major N x N array.
    [[nodiscard]] std::int64_t cell(int route) const;

private:
    struct Replication {
        std::vector<Outcome> outcomes; // empty if the control stopped it
        Account account;
    };

    template <class Watch>
    std::vector<Outcome> offer_calls(std::uint64_t replication, std::int64_t calls,
                                     std::int64_t& arrived, Admission& admission, Watch watch,
                                     Control& control) const;
    Replication replicate(const Equipment& equipment, std::uint64_t replication, std::int64_t calls,
                          Control& control) const;
    void record(std::int64_t replication, const std::vector<Replication>& by_placement);

    std::shared_ptr<const Routes> routes_;
    Optics optics_;
    std::shared_ptr<const Alternates> alternates_;
    int most_alternates_ = 0;
    SimulationSettings settings_;
    Arrivals arrivals_;
    std::vector<Equipment> placements_;
    std::vector<PairCounts> pairs_;
    std::vector<Account> accounts_;
    std::map<std::int64_t, Row> rows_; // by replication
};

} // namespace waveplace
