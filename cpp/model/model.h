#pragma once

#include "network/optics.h"
#include "network/routes.h"
#include "support/control.h"
#include "support/lanes.h"
#include "support/probability.h"

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// By node: 1 where there is a converter.
using Converters = std::vector<std::uint8_t>;

Converters mark(int nodes, std::span<const int> positions);

// Placements that one pass over the routes can score. Even the widest registers then work in
// pairs, so that one computes while the other waits for its last result.
inline constexpr int batch_size = 16;

// Lanes that say which models a kernel is compiled for, so that none pays for what it lacks. Bare
// lanes serve any model whose links have one F.
template <class L>
struct Uniform : L {}; // one F, and no reach
template <class L>
struct General : L {}; // any model

template <template <class> class Kind, class L>
inline constexpr bool is_kind = false;
template <template <class> class Kind, class L>
inline constexpr bool is_kind<Kind, Kind<L>> = true;

// Consecutive links that a call must cross on one wavelength.
template <class L>
struct SegmentIn {
    typename L::Real busy = 0; // that a given wavelength is taken on some link: 1 − ∏(1 − ρ^m)
    typename L::Whole length = 0;
};
template <class L>
struct SegmentIn<General<L>> {
    typename L::Real busy = 0;
    typename L::Whole length = 0;
    typename L::Whole missing = 0; // how many of the grid's wavelengths some link lacks
};
using Scalar = General<OneLane>;
using Segment = SegmentIn<Scalar>;

// What lies ahead of a call that arrives at a step.
template <class L>
struct Ahead {
    SegmentIn<L> segment;          // up to the next converter
    typename L::Real blocking = 0; // from that converter on
};

// The paper's blocking model over fixed routes. Immutable, so threads may share it.
class Model {
public:
    // `loads` holds each link's load ρ, for each wavelength of each fibre.
    Model(std::shared_ptr<const Routes> routes, std::vector<double> loads, Optics optics);

    [[nodiscard]] const Routes& routes() const { return *routes_; }
    // The chance that a given wavelength is taken on all of a link's fibres.
    [[nodiscard]] double busy(int link) const { return busy_[link]; }
    [[nodiscard]] int wavelengths() const { return optics_.wavelengths; }
    [[nodiscard]] const Optics& optics() const { return optics_; }
    [[nodiscard]] bool limits_reach() const { return limits_reach_; }
    [[nodiscard]] bool wavelengths_differ() const { return wavelengths_differ_; }

    template <class L = Scalar>
    [[nodiscard]] WAVEPLACE_INLINE SegmentIn<L> extended(const SegmentIn<L>& segment,
                                                         int link) const {
        SegmentIn<L> longer{either(busy_[link], segment.busy)};
        if (checks_reach<L>())
            longer.length = segment.length + optics_.length[link];
        if constexpr (is_kind<General, L>) {
            const typename L::Whole here = optics_.wavelengths - optics_.link_wavelengths[link];
            longer.missing = choose((segment.missing - here) >> 63, here, segment.missing);
        }
        return longer;
    }

    // A segment blocks with probability busy^F, for the least F of its links. It always blocks if
    // it is longer than the reach.
    template <class L = Scalar>
    [[nodiscard]] WAVEPLACE_INLINE typename L::Real
    segment_blocking(const SegmentIn<L>& segment) const {
        using Real = typename L::Real;
        Real blocking;
        if constexpr (is_kind<General, L>)
            blocking = power_by_lane<L>(segment.busy, std::int64_t{wavelengths()} - segment.missing,
                                        wavelengths());
        else
            blocking = power(segment.busy, wavelengths());
        if (!checks_reach<L>())
            return blocking;
        return choose((optics_.reach - segment.length) >> 63, Real(1), blocking); // by the sign
    }

    // Returns the blocking of a call that starts on a link with `next` beyond it, and sets `here`
    // for the calls that arrive there. `converts` has all bits set where the link's source does.
    template <class L>
    WAVEPLACE_INLINE typename L::Real step_back(int link, const typename L::Whole& converts,
                                                const Ahead<L>& next, Ahead<L>& here) const {
        using Real = typename L::Real;
        const SegmentIn<L> segment = extended(next.segment, link);
        const Real blocking = either(next.blocking, segment_blocking(segment));
        here.blocking = choose(converts, blocking, next.blocking);
        here.segment.busy = choose(converts, Real(0), segment.busy);
        if (checks_reach<L>())
            here.segment.length = choose(converts, typename L::Whole(0), segment.length);
        if constexpr (is_kind<General, L>)
            here.segment.missing = choose(converts, typename L::Whole(0), segment.missing);
        return blocking;
    }

    // The traffic-weighted mean blocking, in one pass over the steps.
    [[nodiscard]] double blocking(const Converters& converters, int threads = 1) const;
    // The same, to the bit, for up to batch_size placements in about the time of two.
    //
    // It fills any `stakes`, by placement and node, with the part of the blocking that is lost on
    // segments through the node, where a call that meets several blocks counts for the last. More
    // converters change only the segments through their nodes, so they gain at most their stakes.
    void blocking(std::span<const Converters> batch, std::span<double> scores, int threads,
                  std::span<double> stakes = {}) const;

    // Fills the entries of a row-major N x N array whose pairs have traffic.
    void pair_blocking(const Converters& converters, std::span<double> pairs) const;

private:
    template <class L>
    [[nodiscard]] WAVEPLACE_INLINE bool checks_reach() const {
        return !is_kind<Uniform, L> && limits_reach_;
    }

    std::shared_ptr<const Routes> routes_;
    std::vector<double> busy_;
    Optics optics_;
    bool limits_reach_;
    bool wavelengths_differ_;
    std::size_t window_ = 1; // a power of two: no step lies this far after its next one
};

// By node: all bits set in the lanes whose placement converts there. Spare lanes have none.
template <class L>
std::vector<typename L::Whole> converter_masks(std::span<const Converters> batch) {
    std::vector<typename L::Whole> masks(batch.front().size());
    for (std::size_t node = 0; node < masks.size(); ++node) {
        std::array<std::int64_t, L::count> lanes{};
        for (std::size_t lane = 0; lane < batch.size() && lane < lanes.size(); ++lane)
            lanes[lane] = -batch[lane][node];
        load_lanes(masks[node], lanes.data());
    }
    return masks;
}

} // namespace waveplace
