#include "simulation/simulator.h"

#include "model/model.h"
#include "simulation/events.h"
#include "simulation/site_prices.h"
#include "support/require.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

std::shared_ptr<const Routes> present(std::shared_ptr<const Routes> routes) {
    require(routes != nullptr, "there must be routes");
    return routes;
}

} // namespace

Simulator::Simulator(std::shared_ptr<const Routes> routes, Optics optics,
                     std::shared_ptr<const Alternates> alternates, SimulationSettings settings)
    : routes_(present(std::move(routes))), optics_(std::move(optics)),
      alternates_(std::move(alternates)), settings_(settings), arrivals_(*routes_) {
    optics_.check(routes_->links().size());
    require(!alternates_ || (alternates_->nodes == routes_->nodes() &&
                             alternates_->link_count == routes_->links().size()),
            "the alternates belong to another network");
    require(settings.erlangs >= 0 && settings.erlangs <= 1e9, "traffic out of range");
    require(settings.warm_up >= 0, "the warm-up must not be negative");
    for (std::size_t pair = 0; alternates_ && pair + 1 < alternates_->first_route.size(); ++pair)
        most_alternates_ = std::max(most_alternates_, alternates_->count(pair));
}

void Simulator::add(const std::vector<int>& sites, const std::vector<int>* units) {
    require(rows_.empty(), "placements must be added before the first run");
    Equipment equipment{.converts = mark(routes_->nodes(), sites), .units = {}};
    if (units != nullptr) {
        require(units->size() == sites.size(), "each site needs a number of units");
        equipment.units.resize(routes_->nodes());
        for (std::size_t at = 0; at < sites.size(); ++at) {
            require((*units)[at] >= 0, "a number of units must not be negative");
            equipment.units[sites[at]] = (*units)[at];
        }
    }
    placements_.push_back(std::move(equipment));
    pairs_.emplace_back(settings_.detail == Detail::pairs ? arrivals_.routes() : 0);
    accounts_.emplace_back().choices.resize(most_alternates_);
}

void Simulator::run(std::int64_t first, std::int64_t calls, std::int64_t replications,
                    Control& control) {
    constexpr std::int64_t most = std::int64_t{1} << 40;
    require(first >= 0 && first < most && replications < most, "too many replications");
    require(replications >= 1 && calls >= replications &&
                (calls - 1) / replications < longest_replication,
            "each replication needs from 1 to 2^22 calls");
    const std::size_t count = placements();
    std::mutex mutex;
    std::map<std::int64_t, std::vector<Replication>> unfinished;
    double finished = 0;
    parallel_for(replications * count, control, [&](std::size_t task, int) {
        const auto index = static_cast<std::int64_t>(task / count);
        const std::int64_t length = (calls / replications) + (index < calls % replications ? 1 : 0);
        Replication done = replicate(placements_[task % count], first + index, length, control);

        const std::scoped_lock lock(mutex);
        std::vector<Replication>& all = unfinished[index];
        all.resize(count);
        all[task % count] = std::move(done);
        if (std::none_of(all.begin(), all.end(),
                         [](const auto& each) { return each.outcomes.empty(); })) {
            record(first + index, all);
            unfinished.erase(index);
            control.report_fraction(++finished / static_cast<double>(replications));
        }
    });
}

void Simulator::record(std::int64_t replication, const std::vector<Replication>& by_placement) {
    Row row{std::ssize(by_placement.front().outcomes)};
    for (std::size_t placement = 0; placement < by_placement.size(); ++placement) {
        const auto& [outcomes, account] = by_placement[placement];
        row.push_back(
            std::accumulate(account.losses.begin(), account.losses.end(), std::int64_t{0}));
        accounts_[placement].add(account);
        if (settings_.detail == Detail::pairs)
            pairs_[placement].add(outcomes);
    }
    rows_[replication] = std::move(row);
}

std::int64_t Simulator::cell(int route) const {
    const RouteStart start = arrivals_.start(route);
    const int link = routes_->trees()[start.destination][start.step].link;
    return (std::int64_t{routes_->links()[link].source} * routes_->nodes()) + start.destination;
}

Simulator::Replication Simulator::replicate(const Equipment& equipment, std::uint64_t replication,
                                            std::int64_t calls, Control& control) const {
    std::int64_t arrived = -settings_.warm_up;
    Fibres fibres(optics_, settings_.assignment, Rng(settings_.seed, (2 * replication) + 1));
    Admission admission(*routes_, optics_, alternates_.get(), equipment, fibres, arrived);
    Replication done;
    if (settings_.detail == Detail::site_prices) {
        SitePrices prices(*routes_, equipment, admission, fibres);
        const auto price = [&](Path first) { prices.price(first); };
        done.outcomes = offer_calls(replication, calls, arrived, admission, price, control);
        done.account = prices.account();
    } else {
        done.outcomes = offer_calls(replication, calls, arrived, admission, [](Path) {}, control);
    }
    done.account.add(admission.close_account());
    return done;
}

// A blocked call stays in progress, holding nothing, so that events do not depend on the placement.
template <class Watch>
std::vector<Outcome> Simulator::offer_calls(std::uint64_t replication, std::int64_t calls,
                                            std::int64_t& arrived, Admission& admission,
                                            Watch watch, Control& control) const {
    Events events(*routes_, arrivals_, settings_.erlangs, Rng(settings_.seed, 2 * replication));
    std::vector<Connection> in_progress;
    std::vector<Outcome> outcomes;
    outcomes.reserve(calls);
    while (!control.stopped()) {
        const Events::Batch& batch = events.next();
        auto arrival = batch.arrivals.begin();
        for (const int event : batch.events) {
            if (event != Events::arrival) {
                admission.release(in_progress[event]);
                in_progress[event] = in_progress.back();
                in_progress.pop_back();
                continue;
            }
            const auto& [route, path] = *arrival++;
            if (++arrived == 1)
                admission.open_account();
            if (arrived > 0)
                watch(path);
            const bool blocked = in_progress.emplace_back(admission.admit(path)).hops == 0;
            if (arrived > 0)
                outcomes.push_back({static_cast<std::uint32_t>(route), blocked});
            if (arrived == calls)
                return outcomes;
        }
    }
    return {};
}

} // namespace waveplace
