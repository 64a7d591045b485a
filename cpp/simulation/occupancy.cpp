#include "simulation/occupancy.h"

#include <bit>

namespace waveplace {

Occupancy::Occupancy(const Optics& optics, const std::vector<int>& fibres, bool is_elastic,
                     const Rules& rules, int words)
    : words_(words) {
    if (rules.route_choice == RouteChoice::least_loaded) {
        spectrum_of_ = optics.spectrum_of;
        for (std::size_t link = 0; link < fibres.size(); ++link)
            room_.push_back(fibres[link] * optics.link_wavelengths[link]);
    }
    if (rules.assignment != Assignment::most_used)
        return;
    use_.resize(optics.wavelengths);
    // A few wavelengths are scanned more quickly than the levels are searched.
    constexpr int few = 16;
    if (is_elastic || optics.wavelengths <= few)
        return;
    const std::size_t all_fibres = std::accumulate(fibres.begin(), fibres.end(), std::size_t{0});
    levels_.resize(std::bit_ceil(all_fibres + 1) * words_);
    std::fill_n(levels_.begin(), words_, all_bits);
}

} // namespace waveplace
