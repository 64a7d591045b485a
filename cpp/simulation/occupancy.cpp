#include "simulation/occupancy.h"

#include <array>
#include <cstdlib>

namespace waveplace {
namespace {

// By the value of a byte: all ones for each of its set bits.
constexpr auto byte_masks = [] {
    std::array<std::array<std::int16_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte)
        for (int bit = 0; bit < 8; ++bit)
            table[byte][bit] = ((byte >> bit) & 1) != 0 ? -1 : 0;
    return table;
}();

} // namespace

Occupancy::Occupancy(const Optics& optics, const std::vector<int>& fibres, bool is_elastic,
                     const Rules& rules, int words)
    : words_(words), is_kept_(rules.route_choice == RouteChoice::least_loaded ||
                              rules.assignment == Assignment::most_used) {
    if (rules.route_choice == RouteChoice::least_loaded) {
        spectrum_of_ = optics.spectrum_of;
        for (std::size_t link = 0; link < fibres.size(); ++link)
            room_.push_back(fibres[link] * optics.link_wavelengths[link]);
    }
    if (rules.assignment != Assignment::most_used)
        return;
    use_.resize(optics.wavelengths);
    const std::size_t all_fibres = std::accumulate(fibres.begin(), fibres.end(), std::size_t{0});
    // A few wavelengths are scanned more quickly than the levels are searched.
    constexpr int most_scanned = 16;
    if (is_elastic) {
        widest_summed_ = std::min<int>(word_bits, 0x7ffe / all_fibres);
        sums_.resize((words_ + 1) * word_bits);
        scores_.resize(words_ * word_bits);
    } else if (optics.wavelengths > most_scanned) {
        levels_.resize((all_fibres + 2) * words_);
    }
}

void Occupancy::count_on_slots(int slot, int width, int fibres) {
    if (sums_.empty()) {
        for (int left = std::abs(fibres); left > 0; --left)
            count_on_wavelength(slot, fibres > 0 ? 1 : -1);
        return;
    }
    for (int at = 0; at < width; ++at) {
        use_[slot + at] += fibres;
        sums_[slot + at] += at * fibres;
    }
    const auto added = static_cast<std::uint16_t>(width * fibres);
    for (std::uint16_t& sum : std::span(sums_).subspan(slot + width))
        sum += added;
}

// Each start scores one more than its use, and every other slot 0. The loops take no branch.
int Occupancy::most_used_by_sums(std::span<const Word> starts, int width) const {
    std::int16_t best = 0;
    std::size_t best_word = 0;
    for (std::size_t word = 0; word < starts.size(); ++word) {
        std::array<std::int16_t, word_bits> mask;
        for (int at = 0; at < word_bits; at += 8)
            std::copy_n(byte_masks[(starts[word] >> at) & 0xff].begin(), 8, &mask[at]);
        const std::uint16_t* const sums = &sums_[word * word_bits];
        std::int16_t* const scores = &scores_[word * word_bits];
        std::int16_t most = 0;
        for (int at = 0; at < word_bits; ++at) {
            mask[at] = static_cast<std::int16_t>(mask[at] & (sums[at + width] - sums[at] + 1));
            most = std::max(most, mask[at]);
        }
        std::copy(mask.begin(), mask.end(), scores);
        best_word ^= (best_word ^ word) & -static_cast<std::size_t>(most > best);
        best = std::max(best, most);
    }
    const std::int16_t* const scores = &scores_[best_word * word_bits];
    std::int16_t first = word_bits;
    for (std::int16_t at = 0; at < word_bits; ++at)
        first =
            std::min(first, static_cast<std::int16_t>(at + (scores[at] == best ? 0 : word_bits)));
    return static_cast<int>(best_word * word_bits) + first;
}

} // namespace waveplace
