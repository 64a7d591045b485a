#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// C(n, k): exact while below 2^53 / n, then approximate, and infinite past the range of a double.
double binomial(int n, int k);

// The number of combinations of n that come before this one in the paper's (lexicographic) order.
// Exact where binomial() is.
std::size_t rank(int n, std::span<const int> combination);

// Steps to the next combination of n in that order. Returns false after the last.
bool next_combination(int n, std::span<int> combination);

// Combination numbers of any size: C(82, 50) does not fit 64 bits.
class CombinationNumbers {
public:
    // One byte a bit, the most significant first.
    using Bits = std::vector<std::uint8_t>;

    CombinationNumbers(int n, int k);

    // The length of C(n, k) in binary.
    [[nodiscard]] int bits() const { return bits_; }
    // Brings a number into 1 to C(n, k), by adding or subtracting C(n, k).
    void wrap(Bits& number);
    // The combination with this number, counted from 1.
    void unrank(const Bits& number, std::vector<int>& combination);

private:
    using Digits = std::span<const std::uint32_t>; // base 2^32, the least significant first

    // The number of ways to take some and skip the others.
    [[nodiscard]] Digits ways(int take, int skip) const;
    void read(const Bits& number);
    // Subtracts from the number read, unless that would leave less than 1.
    bool try_subtract(Digits amount);

    int n_;
    int k_;
    int bits_ = 0;
    std::size_t width_;
    std::vector<std::uint32_t> pascal_;
    std::vector<std::uint32_t> value_;
};

} // namespace waveplace
