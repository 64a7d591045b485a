#include "simulation/fibres.h"

#include "support/bits.h"

#include <bit>
#include <type_traits>

namespace waveplace {
namespace {

constexpr std::integral_constant<std::size_t, 1> one_word;

template <class Count>
std::size_t word_of(int link, std::size_t wavelength, Count words) {
    return (link * words) + (words == 1 ? 0 : wavelength / word_bits);
}

} // namespace

Fibres::Fibres(const Routes& routes, const Converters& converters, int wavelengths,
               Assignment assignment, Rng rng)
    : wavelengths_(wavelengths), words_((wavelengths + word_bits - 1) / word_bits),
      assignment_(assignment), rng_(rng), onward_(routes.links().size() * wavelengths_) {
    free_.reserve(routes.links().size() * words_);
    for (const Link& link : routes.links()) {
        converts_.push_back(converters[link.target] != 0 ? ~Word{0} : 0);
        free_.insert(free_.end(), words_, ~Word{0});
        free_.back() >>= (words_ * word_bits) - wavelengths_;
    }
}

Connection Fibres::connect(std::span<const int> links) {
    if (const std::size_t size = (links.size() + 1) * words_; size > common_.size())
        common_.resize(size);
    return words_ == 1 ? connect(links, one_word) : connect(links, words_);
}

// Walks out to find what each segment has free, and back to take it. Where a segment ends is as
// good as random to the processor, so masks stand in for branches.
template <class Count>
Connection Fibres::connect(std::span<const int> links, Count words) {
    Word* common = common_.data();
    Word afresh = ~Word{0};
    for (const int link : links) {
        Word any = 0;
        for (std::size_t word = 0; word < words; ++word, ++common)
            any |= common[words] = (*common | afresh) & free_[(link * words) + word];
        if (any == 0)
            return {};
        afresh = converts_[link];
    }

    Channel onward;
    Word held = 0;
    Word chooses = ~Word{0};
    const auto hops = static_cast<int>(links.size());
    for (int hop = hops - 1; hop >= 0; --hop, common -= words) {
        const int link = links[hop];
        chooses |= converts_[link];
        if (words == 1 && assignment_ == Assignment::first_fit)
            held ^= (held ^ std::countr_zero(*common)) & chooses;
        else if (chooses != 0)
            held = assignment_ == Assignment::first_fit ? lowest_bit({common, words})
                                                        : random_bit({common, words}, rng_);
        free_[word_of(link, held, words)] ^= Word{1} << (held % word_bits);
        onward_[(link * wavelengths_) + held] = onward;
        onward = {.link = link, .wavelength = static_cast<int>(held)};
        chooses = 0;
    }
    return {.first = onward, .hops = hops};
}

void Fibres::release(const Connection& connection) {
    words_ == 1 ? release(connection, one_word) : release(connection, words_);
}

template <class Count>
void Fibres::release(const Connection& connection, Count words) {
    Channel at = connection.first;
    for (int hop = connection.hops; hop > 0; --hop) {
        const auto held = static_cast<std::size_t>(at.wavelength);
        free_[word_of(at.link, held, words)] |= Word{1} << (held % word_bits);
        at = onward_[(at.link * wavelengths_) + held];
    }
}

} // namespace waveplace
