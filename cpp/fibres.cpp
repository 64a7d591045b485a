#include "fibres.h"

#include <bit>

namespace waveplace {

Fibres::Fibres(const Routes& routes, const Converters& converters, int wavelengths,
               Assignment assignment, Rng rng)
    : routes_(routes), wavelengths_(wavelengths), words_((wavelengths + word_bits - 1) / word_bits),
      assignment_(assignment), rng_(rng), converted_to_(routes.links().size() * wavelengths_),
      segment_(routes.nodes()), common_(words_) {
    free_.reserve(routes.links().size() * words_);
    for (const Link& link : routes.links()) {
        ends_at_converter_.push_back(converters[link.target]);
        free_.insert(free_.end(), words_, ~Word{0});
        free_.back() >>= (words_ * word_bits) - wavelengths_;
    }
}

int Fibres::connect(RouteStart start) {
    const Tree& tree = routes_.trees()[start.destination];
    std::uint16_t first = 0;
    std::uint16_t* choice = &first;
    for (int at = start.step; at != 0;) {
        std::size_t size = 0;
        int link = 0;
        do {
            segment_[size++] = link = tree[at].link;
            at = tree[at].next;
        } while (at != 0 && ends_at_converter_[link] == 0);
        const std::span links(segment_.data(), size);
        const int wavelength =
            assignment_ == Assignment::first_fit ? first_free(links) : random_free(links);
        if (wavelength == blocked)
            return blocked; // Only entries of free wavelengths were written, and none reads those.
        *choice = static_cast<std::uint16_t>(wavelength);
        choice = &converted_to_[(link * wavelengths_) + wavelength];
    }
    toggle(start, first);
    return first;
}

void Fibres::release(RouteStart start, int wavelength) {
    toggle(start, wavelength);
}

void Fibres::toggle(RouteStart start, int wavelength) {
    const Tree& tree = routes_.trees()[start.destination];
    auto held = static_cast<std::size_t>(wavelength);
    for (int at = start.step; at != 0; at = tree[at].next) {
        const int link = tree[at].link;
        free_[(link * words_) + (held / word_bits)] ^= Word{1} << (held % word_bits);
        if (ends_at_converter_[link] != 0)
            held = converted_to_[(link * wavelengths_) + held];
    }
}

Fibres::Word Fibres::free_on_all(std::span<const int> links, std::size_t word) const {
    Word common = ~Word{0};
    for (const int link : links)
        common &= free_[(link * words_) + word];
    return common;
}

int Fibres::first_free(std::span<const int> links) const {
    for (std::size_t word = 0; word < words_; ++word)
        if (const Word common = free_on_all(links, word); common != 0)
            return static_cast<int>(word * word_bits) + std::countr_zero(common);
    return blocked;
}

int Fibres::random_free(std::span<const int> links) {
    int count = 0;
    for (std::size_t word = 0; word < words_; ++word) {
        common_[word] = free_on_all(links, word);
        count += std::popcount(common_[word]);
    }
    if (count == 0)
        return blocked;
    int skip = rng_.below(count);
    int word = 0;
    for (; skip >= std::popcount(common_[word]); ++word)
        skip -= std::popcount(common_[word]);
    for (; skip > 0; --skip)
        common_[word] &= common_[word] - 1;
    return (word * word_bits) + std::countr_zero(common_[word]);
}

} // namespace waveplace
