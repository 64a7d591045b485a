#include "simulation/spectrum.h"

#include <algorithm>
#include <array>
#include <bit>
#include <new>
#include <utility>

namespace waveplace {
namespace {

// Leaves the bits at which `width` set bits begin. Each step doubles the length that is known.
template <class Words>
void keep_starts_of_runs(Words& bits, int width) {
    for (int known = 1; known < width;) {
        const int step = std::min({known, width - known, word_bits - 1});
        for (std::size_t at = 0; at + 1 < bits.size(); ++at)
            bits[at] &= (bits[at] >> step) | (bits[at + 1] << (word_bits - step));
        bits.back() &= bits.back() >> step;
        known += step;
    }
}

// FirstFit knows sets of 1, 2, 4 and 8 words.
int words_for(int slots, bool is_elastic) {
    const unsigned words = (slots + word_bits - 1) / word_bits;
    return static_cast<int>(is_elastic || words > 8 ? words : std::bit_ceil(words));
}

} // namespace

Spectrum::Spectrum(const Optics& optics, std::vector<int> fibres, bool is_elastic,
                   const Rules& rules, Rng rng)
    : words_(words_for(optics.wavelengths, is_elastic)), fibres_(std::move(fibres)),
      picks_(rules.assignment != Assignment::first_fit), picker_(rules.assignment, rng),
      occupancy_(optics, fibres_, is_elastic, rules, words_), scratch_(3 * words_) {
    const std::vector<int> parallel = fibres_;
    const bool counts_copies =
        !is_elastic && std::count(fibres_.begin(), fibres_.end(), 1) < std::ssize(fibres_);
    if (!is_elastic)
        std::fill(fibres_.begin(), fibres_.end(), 1);
    std::vector<std::uint32_t> own(fibres_.size());
    for (const int link : optics.spectrum_of)
        own[link] = 1;
    for (std::size_t link = 0; link < own.size(); ++link) {
        if (std::exchange(own[link], free_.size()) == 0)
            continue;
        single_fibres_ &= fibres_[link] == 1;
        for (int fibre = 0; fibre < fibres_[link]; ++fibre)
            for (int word = 0; word < words_; ++word)
                free_.push_back(lowest_bits(optics.link_wavelengths[link] - (word * word_bits)));
        if (free_.size() >= (std::size_t{1} << 32) / word_bits)
            throw std::bad_alloc();
        if (counts_copies)
            copies_.resize(free_.size() * word_bits, parallel[link]);
    }
    const std::vector<int> of_owners = fibres_;
    for (std::size_t link = 0; link < own.size(); ++link) {
        first_word_.push_back(own[optics.spectrum_of[link]]);
        fibres_[link] = of_owners[optics.spectrum_of[link]];
    }
    for (int spare = 0; spare < RouteTable::block; ++spare) {
        first_word_.push_back(free_.size());
        free_.insert(free_.end(), words_, all_bits);
    }
    copies_.resize(counts_copies ? free_.size() * word_bits : 0);
}

int Spectrum::find(Path segment, int width, bool picks) {
    using Find = int (Spectrum::*)(Path, int, bool);
    static constexpr std::array<Find, 9> by_words{
        &Spectrum::find<0>, &Spectrum::find<1>, &Spectrum::find<2>,
        &Spectrum::find<3>, &Spectrum::find<4>, &Spectrum::find<5>,
        &Spectrum::find<6>, &Spectrum::find<7>, &Spectrum::find<8>};
    return (this->*by_words[words_ < std::ssize(by_words) ? words_ : 0])(segment, width, picks);
}

template <int Words>
void Spectrum::narrow(int link, int width, Overlay overlay, std::span<Word> starts) const {
    auto on_any = make_words<Words>(scratch(1));
    auto on_this = make_words<Words>(scratch(2));
    const std::size_t words = on_any.size();
    std::fill(on_any.begin(), on_any.end(), 0);
    for (int fibre = 0; fibre < fibres_[link]; ++fibre) {
        for (std::size_t at = 0; at < words; ++at)
            on_this[at] = free_word(first_word_[link] + (fibre * words) + at, overlay);
        keep_starts_of_runs(on_this, width);
        for (std::size_t at = 0; at < words; ++at)
            on_any[at] |= on_this[at];
    }
    for (std::size_t at = 0; at < words; ++at)
        starts[at] &= on_any[at];
}

void Spectrum::keep_starts(int link, int width, Overlay overlay, std::span<Word> starts) const {
    narrow<0>(link, width, overlay, starts);
}

template <int Words>
int Spectrum::find(Path segment, int width, bool picks) {
    auto starts = make_words<Words>(scratch(0));
    const std::size_t words = starts.size();
    std::fill(starts.begin(), starts.end(), all_bits);
    if (single_fibres_) {
        for (const int link : segment)
            for (std::size_t at = 0; at < words; ++at)
                starts[at] &= free_[first_word_[link] + at];
        keep_starts_of_runs(starts, width);
    } else {
        for (const int link : segment)
            narrow<Words>(link, width, {}, starts);
    }
    const int lowest = lowest_bit(starts);
    return lowest < 0 || !picks ? lowest : pick(starts, starts, width);
}

bool Spectrum::is_free(Channel channel, Overlay overlay) const {
    Word busy = 0;
    for_each_word(channel,
                  [&](std::uint32_t word, Word mask) { busy |= mask & ~free_word(word, overlay); });
    return busy == 0;
}

int Spectrum::most_free(int link) const {
    int most = 0;
    const Word* word = &free_[first_word_[link]];
    for (int fibre = 0; fibre < fibres_[link]; ++fibre) {
        int count = 0;
        for (int at = 0; at < words_; ++at)
            count += count_bits(*word++);
        most = std::max(most, count);
    }
    return most;
}

Spectrum::Place Spectrum::place(int link, Channel channel) const {
    const auto slot = static_cast<int>(channel.first - (first_word_[link] * word_bits));
    return {.fibre = slot / (words_ * word_bits), .slot = slot % (words_ * word_bits)};
}

} // namespace waveplace
