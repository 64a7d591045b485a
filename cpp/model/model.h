#pragma once

#include "routing/optics.h"
#include "routing/routes.h"
#include "support/control.h"

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// By node: 1 where there is a converter.
using Converters = std::vector<std::uint8_t>;

Converters mark(int nodes, std::span<const int> positions);

// The paper's blocking model over fixed routes. Immutable, so threads may share it.
class Model {
public:
    // `loads` holds each link's load per wavelength.
    Model(std::shared_ptr<const Routes> routes, std::vector<double> loads, Optics optics);

    [[nodiscard]] const Routes& routes() const { return *routes_; }
    [[nodiscard]] double load(int link) const { return loads_[link]; }
    [[nodiscard]] int wavelengths() const { return optics_.wavelengths; }

    // The traffic-weighted mean blocking, in one pass over the steps.
    [[nodiscard]] double blocking(const Converters& converters, int threads = 1) const;

    // Fills the entries of a row-major N x N array whose pairs have traffic.
    void pair_blocking(const Converters& converters, std::span<double> pairs) const;

private:
    std::shared_ptr<const Routes> routes_;
    std::vector<double> loads_;
    Optics optics_;
};

} // namespace waveplace
