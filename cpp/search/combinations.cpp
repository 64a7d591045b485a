#include "search/combinations.h"

#include "support/require.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace waveplace {

double binomial(int n, int k) {
    if (k < 0 || k > n)
        return 0;
    double count = 1;
    for (int taken = 1; taken <= std::min(k, n - k); ++taken)
        count = count * (n + 1 - taken) / taken;
    return count;
}

std::size_t rank(int n, std::span<const int> combination) {
    const int k = static_cast<int>(combination.size());
    double before = binomial(n, k) - 1;
    for (int place = 0; place < k; ++place)
        before -= binomial(n - 1 - combination[place], k - place);
    return static_cast<std::size_t>(before);
}

bool next_combination(int n, std::span<int> combination) {
    const int k = static_cast<int>(combination.size());
    for (int place = k - 1; place >= 0; --place)
        if (combination[place] < n - k + place) {
            std::iota(combination.begin() + place, combination.end(), combination[place] + 1);
            return true;
        }
    return false;
}

CombinationNumbers::CombinationNumbers(int n, int k) : n_(n), k_(k) {
    double length = 0;
    for (int taken = 1; taken <= k; ++taken)
        length += std::log2(static_cast<double>(n + 1 - taken) / taken);
    width_ = static_cast<std::size_t>((length + 2) / 32) + 1;
    const std::size_t row = (n - k + 1) * width_;
    require((k + 1) * row <= std::size_t{1} << 26,
            "The combination numbers of so many converters would take too much memory. "
            "Use encoding=\"bits\" (--ga-encoding bits).");
    pascal_.resize((k + 1) * row);
    value_.resize(width_);
    for (int take = 0; take <= k; ++take)
        for (int skip = 0; skip <= n - k; ++skip) {
            std::uint64_t carry = take == 0 || skip == 0 ? 1 : 0;
            for (std::size_t digit = 0; digit < width_; ++digit, carry >>= 32) {
                if (take > 0 && skip > 0)
                    carry +=
                        std::uint64_t{ways(take - 1, skip)[digit]} + ways(take, skip - 1)[digit];
                pascal_[(take * row) + (skip * width_) + digit] = static_cast<std::uint32_t>(carry);
            }
        }
    for (std::size_t digit = 0; digit < width_; ++digit)
        if (const std::uint32_t value = ways(k, n - k)[digit]; value != 0)
            bits_ = static_cast<int>((32 * digit) + std::bit_width(value));
}

void CombinationNumbers::wrap(Bits& number) {
    const Digits count = ways(k_, n_ - k_);
    read(number);
    if (std::all_of(value_.begin(), value_.end(), [](std::uint32_t digit) { return digit == 0; }))
        std::copy(count.begin(), count.end(), value_.begin());
    else if (!try_subtract(count))
        return;
    for (int bit = 0; bit < bits_; ++bit)
        number[bits_ - 1 - bit] = (value_[bit / 32] >> (bit % 32)) & 1;
}

void CombinationNumbers::unrank(const Bits& number, std::vector<int>& combination) {
    read(number);
    combination.clear();
    for (int item = 0, left = k_; left > 0; ++item)
        if (!try_subtract(ways(left - 1, n_ - item - left))) {
            combination.push_back(item);
            --left;
        }
}

CombinationNumbers::Digits CombinationNumbers::ways(int take, int skip) const {
    const std::size_t entry = (static_cast<std::size_t>(take) * (n_ - k_ + 1)) + skip;
    return std::span(pascal_).subspan(entry * width_, width_);
}

void CombinationNumbers::read(const Bits& number) {
    std::fill(value_.begin(), value_.end(), 0);
    for (int bit = 0; bit < bits_; ++bit)
        value_[bit / 32] |= std::uint32_t{number[bits_ - 1 - bit]} << (bit % 32);
}

bool CombinationNumbers::try_subtract(Digits amount) {
    if (!std::lexicographical_compare(amount.rbegin(), amount.rend(), value_.rbegin(),
                                      value_.rend()))
        return false;
    std::uint64_t borrow = 0;
    for (std::size_t digit = 0; digit < width_; ++digit) {
        const std::uint64_t difference = std::uint64_t{value_[digit]} - amount[digit] - borrow;
        value_[digit] = static_cast<std::uint32_t>(difference);
        borrow = difference >> 63;
    }
    return true;
}

} // namespace waveplace
