#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace waveplace {

// Numbers the distinct pairs of whole numbers from 1, in the order in which they are added.
class PairIndex {
public:
    explicit PairIndex(std::size_t expected = 0) : slots_(std::bit_ceil((2 * expected) + 4)) {
        pairs.reserve(expected + 1);
        pairs.emplace_back();
    }

    std::vector<std::pair<int, int>> pairs;

    // 0 if it was never added.
    [[nodiscard]] int find(std::pair<int, int> pair) const { return slots_[slot_of(pair)]; }

    int add(std::pair<int, int> pair) {
        if (2 * pairs.size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), 0);
            for (int number = 1; number < std::ssize(pairs); ++number)
                slots_[slot_of(pairs[number])] = number;
        }
        pairs.push_back(pair);
        return slots_[slot_of(pair)] = static_cast<int>(pairs.size() - 1);
    }

private:
    [[nodiscard]] std::size_t slot_of(std::pair<int, int> pair) const {
        // Neighbouring first numbers share a cache line, as they are often looked up together.
        const std::uint64_t hash =
            (((std::uint64_t{1} * (pair.first >> 3)) << 32) + pair.second) * 0x9e3779b97f4a7c15;
        auto slot = static_cast<std::size_t>(hash >> 32) + (pair.first & 7);
        while (slots_[slot &= slots_.size() - 1] != 0 && pairs[slots_[slot]] != pair)
            ++slot;
        return slot;
    }

    std::vector<int> slots_;
};

} // namespace waveplace
