#pragma once

#include "design/corridor.h"
#include "support/lanes.h"

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// One link of a lightpath on a fixed grid.
struct Hop {
    int link;
    int wavelength;
    bool is_regenerated; // at the link's source
};

// Finds the cheapest way through a corridor, and its wavelengths, by one pass over the arcs that
// serves all wavelengths at once. A way pays the price of each link, and a penalty for each
// service that holds its wavelength there.
class WavelengthSweep {
public:
    using Cost = std::int32_t;
    // What cannot be had at all. Three of them can still be added.
    static constexpr Cost barred = 1 << 29;

    // All wavelengths start free. The problem must outlive it.
    explicit WavelengthSweep(const Problem& problem);

    Cost& price(int link) { return prices_[link]; }
    // It is 0 if the wavelength is free. Equal penalties on links in a row are taken to be those of
    // one service, and are paid once.
    Cost& penalty(int link, int wavelength) { return penalties_[row(link) + wavelength]; }

    // Returns the hops from the source, or none if every way is barred. `tolls` is by node, for a
    // converter that the corridor does not ask for. If it is empty, there are no such converters.
    const std::vector<Hop>& cheapest(const Corridor& corridor, std::span<const Cost> tolls);

private:
    struct Pass;

    [[nodiscard]] std::size_t row(int link) const { return problem_.spectrum_of(link) * width_; }

    const Problem& problem_;
    Simd simd_ = simd();
    std::size_t width_; // the wavelengths, rounded up to fill whole registers
    std::vector<Cost> prices_;
    std::vector<Cost> penalties_;
    // By place in the corridor and wavelength: the cheapest way, and the penalty on its last link.
    std::vector<Cost> costs_;
    std::vector<Cost> paid_;
    std::vector<int> converted_from_; // by place: the wavelength on which it is cheapest to arrive
    std::vector<Hop> hops_;
};

} // namespace waveplace::design
