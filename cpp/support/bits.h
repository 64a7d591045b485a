#pragma once

#include "support/rng.h"

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace waveplace {

inline constexpr int word_bits = 64;

// The bits that are set in each value of a byte.
struct SetBits {
    std::uint8_t count;
    std::array<std::uint8_t, 8> places;
};

inline constexpr auto set_bits = [] {
    std::array<SetBits, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte)
        for (std::uint8_t place = 0; place < 8; ++place)
            if (((byte >> place) & 1) != 0)
                table[byte].places[table[byte].count++] = place;
    return table;
}();

// std::popcount is a library call unless the build may assume the instruction.
inline int count_bits(std::uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555;
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
    return static_cast<int>((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >>
                            56);
}

// Both return the place of a set bit, and need there to be one.
inline int lowest_bit(std::span<const std::uint64_t> words) {
    std::size_t word = 0;
    while (word + 1 < words.size() && words[word] == 0)
        ++word;
    return static_cast<int>(word * word_bits) + std::countr_zero(words[word]);
}

inline int random_bit(std::span<const std::uint64_t> words, Rng& rng) {
    int count = 0;
    for (const std::uint64_t word : words)
        count += count_bits(word);
    int skip = rng.below(count);
    std::size_t word = 0;
    for (; word + 1 < words.size() && skip >= count_bits(words[word]); ++word)
        skip -= count_bits(words[word]);
    for (int shift = 0;; shift += 8) {
        const SetBits& byte = set_bits[(words[word] >> shift) & 0xff];
        if (skip < byte.count)
            return static_cast<int>(word * word_bits) + shift + byte.places[skip];
        skip -= byte.count;
    }
}

} // namespace waveplace
