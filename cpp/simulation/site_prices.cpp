#include "simulation/site_prices.h"

#include <algorithm>

namespace waveplace {

SitePrices::SitePrices(const Routes& routes, const Equipment& equipment, const Admission& admission,
                       Fibres& fibres)
    : routes_(routes), admission_(admission), fibres_(fibres), converts_(equipment.converts) {
    account_.stand_in.resize(converts_.size());
}

void SitePrices::price(Path first) {
    if (fibres_.longest_segment(first, 1) == std::ssize(first))
        return;
    admission_.list_routes(first, paths_);
    if (!can_carry()) {
        for (const int node : rescuers_)
            count_one(account_.saved_by, node);
        return;
    }
    suspects_.swap(cuts_);
    for (const int site : suspects_) {
        converts_[site] = 0;
        if (!can_carry()) {
            count_one(account_.needed, site);
            for (const int node : rescuers_)
                count_one(account_.stand_in[site], node);
        }
        converts_[site] = 1;
    }
}

bool SitePrices::can_carry() {
    rescuers_.clear();
    for (const Path path : paths_) {
        const auto hops = static_cast<int>(path.size());
        const int from_source = cover(path, 1);
        if (from_source == hops)
            return true;
        // A rescuer is a node that light from both ends can get to.
        for (int hop = std::max(1, hops - cover(path, -1)); hop <= from_source; ++hop) {
            const int node = routes_.links()[path[hop]].source;
            if (std::find(rescuers_.begin(), rescuers_.end(), node) == rescuers_.end())
                rescuers_.push_back(node);
        }
    }
    return false;
}

// How many links a call could cover from the path's start (step 1) or back from its end (step -1).
int SitePrices::cover(Path path, int step) {
    cuts_.clear();
    const auto node_after = [&](int hops) {
        return routes_.links()[path[step > 0 ? hops : path.size() - hops]].source;
    };
    for (int covered = 0;;) {
        const int longest = fibres_.longest_segment(path, step);
        int hops = longest == std::ssize(path) ? 0 : longest;
        while (hops > 0 && converts_[node_after(hops)] == 0)
            --hops;
        if (hops == 0)
            return covered + longest;
        cuts_.push_back(node_after(hops));
        covered += hops;
        path = step > 0 ? path.subspan(hops) : path.first(path.size() - hops);
    }
}

} // namespace waveplace
