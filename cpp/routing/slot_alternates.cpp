#include "routing/slot_alternates.h"

#include "paths/other_route.h"
#include "routing/slot_router.h"
#include "support/require.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

// These were chosen by simulation. Two or three times more or less moved capacities by about 1%.
constexpr double flat_price = 3;   // added over all links, so that alternates take few slots
constexpr double repeat_price = 1; // of a link's risk, for each earlier route that has the link

using HeldRoutes = std::vector<std::vector<int>>;

// A call that tries an alternate has failed on its earlier routes, most likely at their busiest
// links. So each alternate is a cheap route when the links of those cost more.
class AlternateFinder {
public:
    AlternateFinder(const Transport& transport, const NodeMask& converts, std::vector<double> risks)
        : search_(transport, converts), risks_(std::move(risks)), usual_(risks_) {
        const std::vector<double> weights = transport.optics().load_weights();
        for (std::size_t link = 0; link < usual_.size(); ++link)
            usual_[link] += flat_price * weights[link] / static_cast<double>(usual_.size());
        asked_ = usual_;
    }

    void aim_at(int destination) { search_.aim_at(destination, usual_); }

    // Adds to a pair's routes until it has `count`, or no other is found.
    void fill(HeldRoutes& held, std::size_t count) {
        for (bool has_found = true; has_found && held.size() < count;) {
            for (const int link : held.back())
                asked_[link] += repeat_price * risks_[link];
            has_found = search_.add_to(held, asked_);
        }
        for (const std::vector<int>& route : held)
            for (const int link : route)
                asked_[link] = usual_[link];
    }

private:
    OtherRouteSearch search_;
    std::vector<double> risks_; // by link: its price for first routes
    std::vector<double> usual_; // by link: its price for alternates
    std::vector<double> asked_; // by link: its price for the pair in hand
};

// Calls fill(held, count) with each pair's first route, and then makes up the count with spares.
template <class Fill>
AlternatesTo alternates_to(int destination, const Network& network, const Routes& first,
                           const Routes& spare_routes, const AlternatesTo& spares, Fill fill) {
    const Tree& spare_tree = spare_routes.trees()[destination];
    const std::vector<int> starts = starts_by_source(spare_tree, network.links(), network.nodes());
    Paths all;
    HeldRoutes held;
    std::vector<int> spare;
    first.paths_to(destination).for_each([&](Path route) {
        const int source = network.ends(route).source;
        const std::size_t count = 1 + spares.count(source);
        require(starts[source] != 0, "a pair has no spare route");
        held.resize(1);
        held.front().assign(route.begin(), route.end());
        fill(held, count);
        for (int choice = -1; held.size() < count && choice < spares.count(source); ++choice) {
            if (choice < 0)
                read_route(spare_tree, starts[source], spare);
            else
                spare.assign(spares.route(source, choice).begin(),
                             spares.route(source, choice).end());
            if (std::count(held.begin(), held.end(), spare) == 0)
                held.push_back(spare);
        }
        for (const std::vector<int>& alternate : std::span(held).subspan(1))
            all.add(alternate);
    });
    return {network, all};
}

} // namespace

Alternates alternates_by_slots(const Transport& transport, const NodeMask& converts,
                               const Routes& first, const Routes& spare_routes,
                               const Alternates& spare_alternates, Control& control) {
    const Network& network = transport.network();
    check_routes(network, spare_routes, &spare_alternates);
    const std::vector<double> risks = SlotRouter(transport, converts, first, nullptr).prices();
    std::vector<AlternatesTo> found(network.nodes());
    std::vector<std::optional<AlternateFinder>> finders(control.threads());
    Control patient = Control::without_limit(control);
    parallel_for(found.size(), patient, [&](std::size_t index, int worker) {
        const int destination = static_cast<int>(index);
        const AlternatesTo& spares = spare_alternates.to(destination);
        if (control.stopped() && &first == &spare_routes) {
            found[index] = spares;
            return;
        }
        std::optional<AlternateFinder>& finder = finders[worker];
        if (!finder)
            finder.emplace(transport, converts, risks);
        if (!control.stopped())
            finder->aim_at(destination);
        const auto fill = [&](HeldRoutes& held, std::size_t count) {
            if (transport.is_in_reach(held.front(), converts) && !control.stopped())
                finder->fill(held, count);
        };
        found[index] = alternates_to(destination, network, first, spare_routes, spares, fill);
    });
    patient.rethrow();
    control.rethrow();
    return {network, std::move(found)};
}

} // namespace waveplace
