#pragma once

#include "support/require.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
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
    static constexpr int most_fibres = 64;

    // The size of the grid: no link has more.
    int wavelengths;
    // By link: the link whose wavelengths it uses. That is the link itself, except that duplex
    // calls make both directions use the one that is listed first.
    std::vector<int> spectrum_of;
    // By link, in whole units, so that sums are exact. All are 0 if the reach is unlimited.
    std::vector<std::int64_t> length;
    // The greatest length that a segment may have.
    std::int64_t reach;
    // By link: its parallel fibres, and how many of the grid's lowest wavelengths each of them has.
    // Links that share a spectrum have the same.
    std::vector<int> link_wavelengths;
    std::vector<int> link_fibres;

    void check(std::size_t links) const {
        const auto all_within = [&](const std::vector<int>& by_link, int least, std::size_t most) {
            const auto is_within = [&](int x) {
                return x >= least && std::cmp_less_equal(x, most);
            };
            return by_link.size() == links &&
                   std::all_of(by_link.begin(), by_link.end(), is_within);
        };
        require(wavelengths >= 1 && wavelengths <= most_wavelengths, "wavelengths out of range");
        require(all_within(spectrum_of, 0, links - 1), "each link needs a spectrum");
        require(all_within(link_wavelengths, 1, wavelengths), "each link needs its wavelengths");
        require(all_within(link_fibres, 1, most_fibres), "each link needs from 1 to 64 fibres");
        require(reach >= 0, "the reach must not be negative");
        check_lengths(length, links);
    }

    // By link: the least capacity of any link, in wavelengths on all fibres, as a share of its own.
    // An Erlang fills it so much. Equal links all weigh exactly 1.
    [[nodiscard]] std::vector<double> load_weights() const {
        std::vector<double> weights(link_fibres.size());
        double least = double{most_wavelengths} * most_fibres;
        for (std::size_t link = 0; link < weights.size(); ++link)
            least = std::min(least, weights[link] = link_wavelengths[link] * link_fibres[link]);
        for (double& weight : weights)
            weight = least / weight;
        return weights;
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
