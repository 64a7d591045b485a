#include "simulation/simulator.h"

#include "simulation/events.h"
#include "support/require.h"

#include <algorithm>
#include <mutex>
#include <utility>

namespace waveplace {
namespace {

std::shared_ptr<const Routes> present(std::shared_ptr<const Routes> routes) {
    require(routes != nullptr, "there must be routes");
    return routes;
}

} // namespace

Simulator::Simulator(std::shared_ptr<const Routes> routes,
                     const std::vector<std::vector<int>>& placements, SimulationSettings settings)
    : routes_(present(std::move(routes))), settings_(settings), arrivals_(*routes_) {
    require(settings.wavelengths >= 1 && settings.wavelengths <= Fibres::most_wavelengths,
            "wavelengths out of range");
    require(settings.erlangs >= 0 && settings.erlangs <= 1e9, "traffic out of range");
    require(settings.warm_up >= 0, "the warm-up must not be negative");
    for (const auto& positions : placements) {
        placements_.push_back(mark(routes_->nodes(), positions));
        pairs_.emplace_back(arrivals_.routes());
    }
}

void Simulator::run(std::int64_t calls, std::int64_t replications, Control& control) {
    require(replications >= 1 && calls >= replications &&
                (calls - 1) / replications < longest_replication,
            "each replication needs from 1 to 2^22 calls");
    const std::uint64_t first = std::exchange(started_, started_ + replications);
    std::mutex mutex;
    double finished = 0;
    parallel_for(replications, control, [&](std::size_t index, int) {
        const std::int64_t length =
            (calls / replications) + (std::cmp_less(index, calls % replications) ? 1 : 0);
        std::vector<std::vector<Outcome>> outcomes;
        Row row{length};
        for (const Converters& converters : placements_) {
            outcomes.push_back(replicate(converters, first + index, length, control));
            if (outcomes.back().empty())
                return;
            row.push_back(std::ranges::count_if(outcomes.back(),
                                                [](Outcome call) { return call.blocked != 0; }));
        }
        const std::scoped_lock lock(mutex);
        for (std::size_t placement = 0; placement < outcomes.size(); ++placement)
            pairs_[placement].add(outcomes[placement]);
        rows_.emplace(first + index, std::move(row));
        control.report_fraction(++finished / static_cast<double>(replications));
    });
}

std::int64_t Simulator::cell(int route) const {
    const RouteStart start = arrivals_.start(route);
    const int link = routes_->trees()[start.destination][start.step].link;
    return (std::int64_t{routes_->links()[link].source} * routes_->nodes()) + start.destination;
}

// A blocked call stays in progress, holding nothing, so that events do not depend on the placement.
std::vector<Outcome> Simulator::replicate(const Converters& converters, std::uint64_t replication,
                                          std::int64_t calls, Control& control) const {
    Events events(*routes_, arrivals_, settings_.erlangs, Rng(settings_.seed, 2 * replication));
    Fibres fibres(*routes_, converters, settings_.wavelengths, settings_.assignment,
                  Rng(settings_.seed, (2 * replication) + 1));
    std::vector<Connection> in_progress;
    std::vector<Outcome> outcomes;
    outcomes.reserve(calls);
    std::int64_t arrived = -settings_.warm_up;
    while (!control.stopped()) {
        const Events::Batch& batch = events.next();
        auto arrival = batch.arrivals.begin();
        for (const int event : batch.events) {
            if (event != Events::arrival) {
                fibres.release(in_progress[event]);
                in_progress[event] = in_progress.back();
                in_progress.pop_back();
                continue;
            }
            const auto& [route, links] = *arrival++;
            const bool blocked = in_progress.emplace_back(fibres.connect(links)).hops == 0;
            if (++arrived > 0)
                outcomes.push_back({static_cast<std::uint32_t>(route), blocked});
            if (arrived == calls)
                return outcomes;
        }
    }
    return {};
}

} // namespace waveplace
