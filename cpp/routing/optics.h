#pragma once

#include "support/require.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Lengths are whole numbers, and small enough that 2^15 of them can be summed.
inline void check_lengths(std::span<const std::int64_t> lengths, std::size_t links) {
    const auto is_length = [](std::int64_t value) { return value >= 0 && value < 1LL << 47; };
    require(lengths.size() == links && std::all_of(lengths.begin(), lengths.end(), is_length),
            "each link needs a length from 0 to 2^47");
}

// What the equipment lets a call do on each link. Γ, the forecast and the simulator share it.
struct Optics {
    static constexpr int most_wavelengths = 1 << 16;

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
        require(wavelengths >= 1 && wavelengths <= most_wavelengths, "wavelengths out of range");
        require(fibre.size() == links && std::all_of(fibre.begin(), fibre.end(), is_link),
                "each link needs a fibre");
        require(reach >= 0, "the reach must not be negative");
        check_lengths(length, links);
    }

    // By link: its length, or -1 if that is beyond the reach.
    [[nodiscard]] std::vector<std::int64_t> lengths_in_reach() const {
        std::vector<std::int64_t> usable = length;
        std::replace_if(
            usable.begin(), usable.end(), [&](std::int64_t value) { return value > reach; }, -1);
        return usable;
    }
};

} // namespace waveplace
