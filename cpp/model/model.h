#pragma once

#include "routing/optics.h"
#include "routing/routes.h"
#include "support/control.h"
#include "support/probability.h"

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// By node: 1 where there is a converter.
using Converters = std::vector<std::uint8_t>;

Converters mark(int nodes, std::span<const int> positions);

// Consecutive links that a call must cross on one wavelength.
struct Segment {
    double busy = 0; // the chance that a given wavelength is taken on some link: 1 − ∏(1 − ρ)
    std::int64_t length = 0;
};

// The paper's blocking model over fixed routes. Immutable, so threads may share it.
class Model {
public:
    // `loads` holds each link's load per wavelength.
    Model(std::shared_ptr<const Routes> routes, std::vector<double> loads, Optics optics);

    [[nodiscard]] const Routes& routes() const { return *routes_; }
    [[nodiscard]] double load(int link) const { return loads_[link]; }
    [[nodiscard]] int wavelengths() const { return optics_.wavelengths; }
    [[nodiscard]] const Optics& optics() const { return optics_; }
    [[nodiscard]] bool limits_reach() const { return limits_reach_; }

    [[nodiscard]] Segment extended(Segment segment, int link) const {
        return {either(loads_[link], segment.busy), segment.length + optics_.length[link]};
    }
    // A segment blocks with probability busy^F, and always if it is longer than the reach.
    [[nodiscard]] double segment_blocking(Segment segment) const {
        return segment.length > optics_.reach ? 1 : power(segment.busy, optics_.wavelengths);
    }

    // The traffic-weighted mean blocking, in one pass over the steps.
    [[nodiscard]] double blocking(const Converters& converters, int threads = 1) const;

    // Fills the entries of a row-major N x N array whose pairs have traffic.
    void pair_blocking(const Converters& converters, std::span<double> pairs) const;

private:
    std::shared_ptr<const Routes> routes_;
    std::vector<double> loads_;
    Optics optics_;
    bool limits_reach_;
};

} // namespace waveplace
