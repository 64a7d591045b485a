#pragma once

#include "support/rng.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace waveplace {

using Word = std::uint64_t;
inline constexpr int word_bits = 64;
inline constexpr Word all_bits = ~Word{0};

// A word whose lowest `count` bits are set, for any count.
inline Word lowest_bits(int count) {
    return count >= word_bits ? all_bits : (Word{1} << std::max(count, 0)) - 1;
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

// The places of the bits that are set in each value of a byte.
inline constexpr auto set_bits = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte)
        for (std::uint8_t place = 0, count = 0; place < 8; ++place)
            if (((byte >> place) & 1) != 0)
                table[byte][count++] = place;
    return table;
}();

// Each byte becomes the count of its set bits.
inline Word bits_by_byte(Word word) {
    word -= (word >> 1) & 0x5555555555555555;
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
    return (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f;
}

// std::popcount is a library call unless the build may assume the instruction.
inline int count_bits(std::uint64_t word) {
    return static_cast<int>((bits_by_byte(word) * 0x0101010101010101) >> 56);
}

// The place of the lowest set bit, or -1. Which word holds it is hard to predict, so all are read.
template <class Words>
int lowest_bit(const Words& words) {
    std::size_t empty = 0;
    Word any = 0;
    for (const Word word : words)
        empty += (any |= word) == 0 ? 1 : 0;
    return any == 0 ? -1 : static_cast<int>(empty * word_bits) + std::countr_zero(words[empty]);
}

// The place of the highest set bit. There must be one.
template <class Words>
int highest_bit(const Words& words) {
    std::size_t last = 0;
    for (std::size_t at = 1; at < words.size(); ++at)
        last = words[at] != 0 ? at : last;
    return static_cast<int>((last + 1) * word_bits) - 1 - std::countl_zero(words[last]);
}

// The place of the lowest set bit from `from` on, or one past the last place.
template <class Words>
int next_bit(const Words& words, int from) {
    Word mask = all_bits << (from % word_bits);
    for (std::size_t at = from / word_bits; at < words.size(); ++at, mask = all_bits)
        if ((words[at] & mask) != 0)
            return static_cast<int>(at * word_bits) + std::countr_zero(words[at] & mask);
    return static_cast<int>(words.size() * word_bits);
}

template <class Words>
bool has_bits(const Words& words) {
    Word any = 0;
    for (const Word word : words)
        any |= word;
    return any != 0;
}

// Calls visit(place) for each set bit, from the lowest.
template <class Words, class Visit>
void for_each_bit(const Words& words, Visit visit) {
    for (std::size_t at = 0; at < words.size(); ++at)
        for (Word rest = words[at]; rest != 0; rest &= rest - 1)
            visit(static_cast<int>(at * word_bits) + std::countr_zero(rest));
}

// Calls visit(word, mask) for each word that `width` adjacent bits touch.
template <class Visit>
void for_each_word(std::uint32_t first, int width, Visit visit) {
    std::uint32_t word = first / word_bits;
    int from = static_cast<int>(first % word_bits);
    int end = from + width;
    for (; end > word_bits; end -= word_bits, from = 0)
        visit(word++, all_bits << from);
    visit(word, (all_bits << from) & (all_bits >> (word_bits - end)));
}

// Sets every bit that is within `distance` of a set one. Each step doubles the distance so far.
template <class Words>
void spread_bits(Words& words, int distance) {
    for (int done = 0; done < distance;) {
        const int step = std::min({done + 1, distance - done, word_bits - 1});
        Word below = 0;
        for (std::size_t at = 0; at < words.size(); ++at) {
            const Word own = words[at];
            const Word above = at + 1 < words.size() ? words[at + 1] : 0;
            words[at] |= (own << step) | (below >> (word_bits - step)) | (own >> step) |
                         (above << (word_bits - step));
            below = own;
        }
        done += step;
    }
}

// A known number of words can stay in registers. With 0 they lie in the scratch space.
template <int Words>
auto make_words(std::span<Word> scratch) {
    if constexpr (Words == 0)
        return scratch;
    else
        return std::array<Word, Words>{};
}

// The place of any set bit. There must be one.
template <class Words>
int random_bit(const Words& words, Rng& rng) {
    int count = 0;
    for (const Word word : words)
        count += count_bits(word);
    int skip = rng.below(count);
    std::size_t word = 0;
    for (; word + 1 < words.size() && skip >= count_bits(words[word]); ++word)
        skip -= count_bits(words[word]);
    // Each byte of `through` counts the set bits up to its end, and all are compared at once.
    constexpr Word ones = 0x0101010101010101;
    const Word through = bits_by_byte(words[word]) * ones;
    const Word passed = ((((skip | 0x80) * ones) - through) >> 7) & ones;
    const int shift = static_cast<int>((passed * ones) >> 56) * 8;
    skip -= static_cast<int>(((through << 8) >> shift) & 0xff);
    return static_cast<int>(word * word_bits) + shift +
           set_bits[(words[word] >> shift) & 0xff][skip];
}

// A few words as a set, with operations that take no branch.
template <int Words>
struct BitSet {
    std::array<Word, Words> words;

    template <class Make>
    static BitSet of(Make word) {
        BitSet set;
        for (int at = 0; at < Words; ++at)
            set.words[at] = word(at);
        return set;
    }
    static BitSet all() {
        return of([](int) { return all_bits; });
    }
    static BitSet load(const Word* from) {
        return of([&](int at) { return from[at]; });
    }
    // `bit` is 1, or 0 to leave it as it is.
    static void flip(Word* in, Word place, Word bit) {
        in[Words == 1 ? 0 : place / word_bits] ^= bit << (place % word_bits);
    }
    void store(Word* to) const {
        for (int at = 0; at < Words; ++at)
            to[at] = words[at];
    }

    BitSet operator&(BitSet other) const {
        return of([&](int at) { return words[at] & other.words[at]; });
    }
    BitSet operator|(BitSet other) const {
        return of([&](int at) { return words[at] | other.words[at]; });
    }
    BitSet operator^(BitSet other) const {
        return of([&](int at) { return words[at] ^ other.words[at]; });
    }
    BitSet operator&(Word each) const {
        return of([&](int at) { return words[at] & each; });
    }
    BitSet operator|(Word each) const {
        return of([&](int at) { return words[at] | each; });
    }

    [[nodiscard]] Word any() const {
        Word sum = 0;
        for (const Word word : words)
            sum |= word;
        return sum;
    }
    [[nodiscard]] bool is_empty() const { return any() == 0; }
    // The set of the lowest member alone, if there is one.
    [[nodiscard]] BitSet lowest() const {
        static_assert(Words <= 2);
        return of([&](int at) { return words[at] & -words[at] & (at == 0 ? all_bits : skips()); });
    }
    // The set must not be empty.
    [[nodiscard]] int lowest_place() const {
        static_assert(Words <= 2);
        const Word skipped = Words == 1 ? 0 : skips();
        // The highest bit changes no answer, and spares a test for zero.
        const Word word = words.front() | (words.back() & skipped) | ~(all_bits >> 1);
        return std::countr_zero(word) + static_cast<int>(skipped & word_bits);
    }

private:
    // All ones if the first word is empty.
    [[nodiscard]] Word skips() const { return -static_cast<Word>(words.front() == 0); }
};

} // namespace waveplace
