#pragma once

#include "support/require.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace waveplace {

// What the equipment lets a call do on each link. Γ, the forecast and the simulator share it.
struct Optics {
    static constexpr int most_wavelengths = 1 << 16;
    static constexpr std::int64_t longest = std::int64_t{1} << 47; // 2^15 of them can be summed

    int wavelengths;
    // By link: the link whose wavelengths it uses. That is the link itself, except that duplex
    // calls make both directions use the one that is listed first.
    std::vector<int> fibre;
    // By link, in whole units, so that sums are exact. All are 0 if the reach is unlimited.
    std::vector<std::int64_t> length;
    // The greatest length that a segment may have.
    std::int64_t reach;

    void check(std::size_t links) const {
        const auto is_link = [&](int link) { return static_cast<std::size_t>(link) < links; };
        const auto is_length = [](std::int64_t value) { return value >= 0 && value < longest; };
        require(wavelengths >= 1 && wavelengths <= most_wavelengths, "wavelengths out of range");
        require(fibre.size() == links && std::ranges::all_of(fibre, is_link),
                "each link needs a fibre");
        require(length.size() == links && std::ranges::all_of(length, is_length) && reach >= 0,
                "each link needs a length from 0 to 2^47");
    }
};

} // namespace waveplace
