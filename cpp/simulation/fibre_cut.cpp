#include "simulation/fibre_cut.h"

#include "network/optics.h"
#include "network/slot_traffic.h"
#include "support/require.h"

#include <algorithm>
#include <cstddef>

namespace waveplace {
namespace {

NodeMask serving_nodes(const Equipment& equipment) {
    NodeMask serves(equipment.converts.size());
    for (int node = 0; node < std::ssize(serves); ++node)
        serves[node] = equipment.serves(node) ? 1 : 0;
    return serves;
}

} // namespace

FibreCutter::FibreCutter(const SimulationConfig& config, const Equipment& equipment,
                         std::span<const std::int64_t> lengths, Control& control)
    : config_(config), traffic_(config.table->routes()->traffic()),
      network_(config.table->nodes(), config.table->links(), traffic_),
      ways_(network_, lengths, config.optics, config.rates, serving_nodes(equipment), control),
      slot_traffic_(slot_traffic(*config.table->routes(), config.optics, config.rates)) {}

FibreCut FibreCutter::cut(Link link, Control& control) const {
    const RouteTable& intact = *config_.table;
    const std::vector<Link>& links = network_.links();
    require(std::find(links.begin(), links.end(), link) != links.end(), "there is no such link");
    FibreCut left{nullptr, intact.routes()->link_traffic(), slot_traffic_, {}};
    Detours detours(ways_, link);
    RouteTable::Changes changes;
    std::vector<Path> kept;
    for (int to = 0; to < network_.nodes(); ++to)
        for (const int pair : broken_pairs(to, detours)) {
            if (changes.pairs.size() % 16 == 0)
                control.throw_if_stopped();
            intact.list_routes(pair, kept);
            const Link ends = network_.ends(kept.front());
            carry(kept.front(), -intact.traffic(pair), left);
            std::erase_if(kept, [&](Path route) { return detours.is_broken(route); });
            const Path detour = detours.between(ends);
            const auto is_detour = [&](Path route) {
                return std::equal(route.begin(), route.end(), detour.begin(), detour.end());
            };
            if (!detour.empty() && std::none_of(kept.begin(), kept.end(), is_detour))
                kept.push_back(detour);
            if (kept.empty())
                left.cut_off.push_back((std::int64_t{ends.source} * network_.nodes()) + to);
            else
                carry(kept.front(), intact.traffic(pair), left);
            changes.pairs.push_back(pair);
            changes.counts.push_back(static_cast<int>(kept.size()));
            for (const Path route : kept)
                changes.routes.add(route);
        }
    std::sort(left.cut_off.begin(), left.cut_off.end());
    if (std::ssize(left.cut_off) < intact.pairs())
        left.routes = std::make_shared<RouteTable>(intact, changes);
    return left;
}

// The numbers of those that lose a route, ascending.
std::vector<int> FibreCutter::broken_pairs(int destination, const Detours& detours) const {
    const RouteTable& table = *config_.table;
    const Tree& tree = table.routes()->trees()[destination];
    std::vector<char> is_broken(tree.size());
    NodeMask loses(network_.nodes());
    bool any_loses = false;
    for (std::size_t at = 1; at < tree.size(); ++at)
        if (is_broken[tree[at].next] != 0 || detours.is_cut(tree[at].link)) {
            is_broken[at] = 1;
            loses[network_.links()[tree[at].link].source] |= tree[at].traffic > 0 ? 1 : 0;
            any_loses = true;
        }
    const Alternates* alternates = table.alternates().get();
    std::vector<int> pairs;
    if (!any_loses && alternates == nullptr)
        return pairs;
    for (int pair = table.first_pair(destination); pair < table.first_pair(destination + 1);
         ++pair) {
        const Link ends{static_cast<int>(table.start(pair).source()), destination};
        bool is_hit = loses[ends.source] != 0;
        for (int choice = 0; alternates != nullptr && choice < alternates->count(ends); ++choice)
            is_hit = is_hit || detours.is_broken(alternates->route(ends, choice));
        if (is_hit)
            pairs.push_back(pair);
    }
    return pairs;
}

void FibreCutter::carry(Path route, double traffic, FibreCut& left) const {
    std::int64_t length = 0;
    for (const int link : route)
        length += config_.optics.length[link];
    const double slots = offered_slots(traffic, length, config_.rates);
    for (const int link : route) {
        left.link_traffic[link] += traffic;
        left.slot_traffic[link] += slots;
    }
}

} // namespace waveplace
