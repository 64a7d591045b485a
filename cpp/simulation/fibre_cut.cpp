#include "simulation/fibre_cut.h"

#include "network/optics.h"
#include "paths/shortest.h"
#include "support/require.h"

#include <algorithm>
#include <cstddef>

namespace waveplace {
namespace {

// The shortest ways round a cut. Those to one destination are found together.
class Detours {
public:
    Detours(const Network& network, std::span<const std::int64_t> lengths, Link cut)
        : network_(network), lengths_(lengths.begin(), lengths.end()) {
        const Link back{.source = cut.target, .target = cut.source};
        for (std::size_t link = 0; link < lengths_.size(); ++link)
            if (network.links()[link] == cut || network.links()[link] == back)
                lengths_[link] = -1;
    }

    [[nodiscard]] bool is_broken(Path route) const {
        return std::any_of(route.begin(), route.end(),
                           [&](int link) { return lengths_[link] < 0; });
    }

    // Empty if there is no way round. It holds until the next call.
    Path between(Link ends) {
        if (directions_.order.empty() || directions_.order.front() != ends.target)
            directions_ = least_length(network_, lengths_, ends.target);
        route_.clear();
        for (int node = ends.source; directions_.link[node] >= 0;
             node = network_.links()[route_.back()].target)
            route_.push_back(directions_.link[node]);
        return route_;
    }

private:
    const Network& network_;
    std::vector<std::int64_t> lengths_; // -1 where it is cut
    Directions directions_;
    std::vector<int> route_;
};

} // namespace

FibreCut cut_fibre(const RouteTable& intact, std::span<const std::int64_t> lengths, Link link,
                   double most_bytes) {
    const std::vector<Link>& links = intact.links();
    check_lengths(lengths, links.size());
    require(std::find(links.begin(), links.end(), link) != links.end(), "there is no such link");
    FibreCut left{.routes = nullptr, .traffic = intact.routes()->traffic(), .cut_off = {}};
    const Network network(intact.nodes(), links, left.traffic);
    Detours detours(network, lengths, link);
    Paths first;
    Paths further;
    std::vector<Path> kept;
    for_each_pair(
        network, *intact.routes(), intact.alternates().get(), [&](Link ends, const auto& own) {
            kept = own;
            if (std::erase_if(kept, [&](Path route) { return detours.is_broken(route); }) > 0) {
                const Path detour = detours.between(ends);
                const auto is_detour = [&](Path route) {
                    return std::equal(route.begin(), route.end(), detour.begin(), detour.end());
                };
                if (!detour.empty() && std::none_of(kept.begin(), kept.end(), is_detour))
                    kept.push_back(detour);
            }
            if (kept.empty())
                left.cut_off.push_back((std::int64_t{ends.source} * network.nodes()) + ends.target);
            for (std::size_t at = 0; at < kept.size(); ++at)
                (at == 0 ? first : further).add(kept[at]);
        });
    std::sort(left.cut_off.begin(), left.cut_off.end());
    for (const std::int64_t pair : left.cut_off)
        left.traffic[pair] = 0;
    if (first.sizes.empty())
        return left;
    std::shared_ptr<Alternates> alternates;
    if (intact.alternates())
        alternates = std::make_shared<Alternates>(alternates_as_supplied(network, further));
    left.routes = std::make_shared<RouteTable>(
        std::make_shared<Routes>(route_as_supplied(network, first)), alternates, most_bytes);
    return left;
}

} // namespace waveplace
