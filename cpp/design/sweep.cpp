#include "design/sweep.h"

#include <algorithm>

namespace waveplace::design {

// Its loops over wavelengths are left for the compiler to vectorise.
struct WavelengthSweep::Pass {
    static constexpr std::size_t block = 16;

    WavelengthSweep& sweep;
    const Corridor& corridor;
    std::span<const Cost> tolls;

    template <class>
    WAVEPLACE_INLINE void run() {
        const std::size_t width = sweep.width_ / block * block; // so that no loop needs a tail
        for (std::size_t place = 1; place < corridor.nodes.size(); ++place) {
            const Corridor::Node& node = corridor.nodes[place];
            Cost* costs = &sweep.costs_[place * width];
            Cost* paid = &sweep.paid_[place * width];
            std::fill_n(costs, width, barred);
            for (int arc = corridor.nodes[place - 1].arcs_end; arc < node.arcs_end; ++arc) {
                const auto [from, link] = corridor.arcs[arc];
                relax(costs, paid, &sweep.costs_[from * width], &sweep.paid_[from * width],
                      &sweep.penalties_[sweep.row(link)], sweep.prices_[link], width);
            }
            const bool is_last = place + 1 == corridor.nodes.size();
            const Cost toll = tolls.empty() ? barred : tolls[node.id];
            if (node.is_stop || is_last || toll < barred)
                sweep.converted_from_[place] = convert(costs, paid, node.is_stop ? 0 : toll, width);
        }
    }

    WAVEPLACE_INLINE static void relax(Cost* __restrict costs, Cost* __restrict paid,
                                       const Cost* costs_before, const Cost* paid_before,
                                       const Cost* penalties, Cost price, std::size_t width) {
        for (std::size_t at = 0; at < width; ++at) {
            const Cost penalty = penalties[at];
            const Cost cost = costs_before[at] + price + (penalty == paid_before[at] ? 0 : penalty);
            const Cost is_cheaper = -static_cast<Cost>(cost < costs[at]);
            paid[at] = (penalty & is_cheaper) | (paid[at] & ~is_cheaper);
            costs[at] = std::min(costs[at], cost);
        }
    }

    // Lets any wavelength go on from the cheapest, which it returns.
    WAVEPLACE_INLINE static int convert(Cost* __restrict costs, Cost* __restrict paid, Cost toll,
                                        std::size_t width) {
        Cost least = barred;
        for (std::size_t at = 0; at < width; ++at)
            least = std::min(least, costs[at]);
        const auto count = static_cast<int>(width);
        int cheapest = count;
        for (int at = 0; at < count; ++at) {
            cheapest = std::min(cheapest, costs[at] == least ? at : count);
            paid[at] = costs[at] > least + toll ? 0 : paid[at];
            costs[at] = std::min(costs[at], least + toll);
        }
        return cheapest;
    }
};

WavelengthSweep::WavelengthSweep(const Problem& problem)
    : problem_(problem),
      width_((problem.optics().wavelengths + Pass::block - 1) / Pass::block * Pass::block),
      prices_(problem.links()), penalties_(problem.links() * width_, barred),
      costs_(problem.nodes() * width_), paid_(costs_.size()), converted_from_(problem.nodes()) {
    for (int link = 0; link < problem.links(); ++link)
        std::fill_n(&penalties_[row(link)], problem.optics().link_wavelengths[link], 0);
}

const std::vector<Hop>& WavelengthSweep::cheapest(const Corridor& corridor,
                                                  std::span<const Cost> tolls) {
    vectorised<Pass::block>(simd_, Pass{*this, corridor, tolls});
    hops_.clear();
    int place = static_cast<int>(corridor.nodes.size()) - 1;
    int wavelength = converted_from_[place];
    while (place > 0) {
        Cost least = barred;
        Corridor::Arc best{};
        for (int arc = corridor.nodes[place - 1].arcs_end; arc < corridor.nodes[place].arcs_end;
             ++arc) {
            const auto [from, link] = corridor.arcs[arc];
            const std::size_t before = (from * width_) + wavelength;
            const Cost owed = penalty(link, wavelength);
            const Cost cost = costs_[before] + prices_[link] + (owed == paid_[before] ? 0 : owed);
            if (cost < least) {
                least = cost;
                best = corridor.arcs[arc];
            }
        }
        if (least > costs_[(place * width_) + wavelength]) {
            hops_.back().is_regenerated = true;
            wavelength = converted_from_[place];
        } else if (least == barred) {
            break; // only at the target, since all other costs are lower than there
        } else {
            hops_.push_back({best.link, wavelength, corridor.nodes[best.from].is_stop});
            place = best.from;
        }
    }
    std::reverse(hops_.begin(), hops_.end());
    return hops_;
}

} // namespace waveplace::design
