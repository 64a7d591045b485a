#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// The xoshiro256++ generator of Blackman and Vigna. The standard library's distributions differ
// between platforms, so every draw is made here and a seed means the same everywhere.
class Rng {
public:
    // One seed gives many independent streams.
    explicit Rng(std::uint64_t seed, std::uint64_t stream = 0) {
        std::uint64_t counter = scramble(seed) ^ stream;
        for (auto& word : state_)
            word = counter = scramble(counter);
    }

    std::uint64_t bits() {
        auto& [a, b, c, d] = state_;
        const std::uint64_t result = std::rotl(a + d, 23) + a;
        const std::uint64_t shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = std::rotl(d, 45);
        return result;
    }

    // In [0, 1).
    double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

    bool chance(double probability) { return uniform() < probability; }

    // In [0, bound), without bias. Needs bound >= 1.
    int below(int bound) {
        const auto range = static_cast<std::uint32_t>(bound);
        while (true) {
            const std::uint64_t scaled = (bits() >> 32) * range;
            const auto remainder = static_cast<std::uint32_t>(scaled);
            if (remainder >= range || remainder >= (0U - range) % range)
                return static_cast<int>(scaled >> 32);
        }
    }

    // An index drawn in proportion to non-negative weights; uniformly if all are zero.
    int weighted(std::span<const double> weights) {
        double total = 0;
        for (const double weight : weights)
            total += weight;
        double point = uniform() * total;
        const int count = static_cast<int>(weights.size());
        for (int index = 0; index < count; ++index) {
            point -= weights[index];
            if (point < 0)
                return index;
        }
        return below(count);
    }

    // One of some values. There must be one.
    template <class Value>
    const Value& pick(const std::vector<Value>& values) {
        return values[below(static_cast<int>(values.size()))];
    }

    void shuffle(std::vector<int>& values) {
        for (int left = static_cast<int>(values.size()); left > 1; --left)
            std::swap(values[left - 1], values[below(left)]);
    }

private:
    // One step of SplitMix64.
    static std::uint64_t scramble(std::uint64_t x) {
        x += 0x9e3779b97f4a7c15;
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    std::array<std::uint64_t, 4> state_{};
};

} // namespace waveplace
