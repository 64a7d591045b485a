#pragma once

#include "simulation/config.h"
#include "simulation/events.h"
#include "simulation/spectrum.h"
#include "support/bits.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// Carries the calls of a fixed grid that need no pool, on any route and under any rules. With 0
// `Words` it serves a grid of any size.
template <int Words>
class AnyFit {
public:
    // `converts` is by node, and marks where every segment must end.
    AnyFit(Spectrum& spectrum, const SimulationConfig& config,
           const std::vector<std::uint8_t>& converts)
        : spectrum_(spectrum), stride_(config.table->most_hops()), reach_(config.optics.reach),
          range_(std::min(config.rules.conversion_range.value_or(-1), config.optics.wavelengths)),
          ends_(stride_), sets_(((2 * stride_) + 1) * words()) {
        for (const Link& link : config.table->links())
            links_.push_back({.free = spectrum.free() + spectrum.first_words()[links_.size()],
                              .length = reach_ > 0 ? config.optics.length[links_.size()] : 0,
                              .ends_segment = converts[link.target] != 0});
    }

    // Makes room for calls with numbers below this.
    void reserve(int calls) {
        paths_.resize(calls);
        taken_.resize(calls * stride_);
    }

    // Returns whether the route could carry the call.
    bool connect(int call, Path path) {
        std::uint16_t* const taken = &taken_[call * stride_];
        std::size_t segments = 0;
        for (std::size_t first = 0, end = 0; first < path.size(); first = end) {
            auto common = make_words<Words>(free_on(segments));
            std::fill(common.begin(), common.end(), all_bits);
            std::int64_t length = 0;
            for (bool has_ended = false; !has_ended;) {
                const LinkState& link = links_[path[end++]];
                for (std::size_t at = 0; at < words(); ++at)
                    common[at] &= link.free[at];
                length += link.length;
                has_ended = link.ends_segment | (end == path.size());
            }
            if (length > reach_ || !has_bits(common))
                return false;
            if (range_ < 0) {
                std::fill(taken + first, taken + end, spectrum_.pick(common, common, 1));
                continue;
            }
            store(common, free_on(segments));
            ends_[segments++] = end;
        }
        if (range_ >= 0 && !pick_within_range(segments, taken))
            return false;
        paths_[call] = path;
        change<1>(path, taken);
        return true;
    }

    // Frees what the call holds, and returns whether connect() gave it anything.
    bool release(int call) {
        const Path path = std::exchange(paths_[call], {});
        change<-1>(path, &taken_[call * stride_]);
        return !path.empty();
    }

    // What connect() gave a call. The route is empty if that is nothing.
    [[nodiscard]] Path route(const Event& arrival) const { return paths_[arrival.call]; }
    [[nodiscard]] int wavelength(int call, int hop) const { return taken_[(call * stride_) + hop]; }

private:
    struct LinkState {
        Word* free;
        std::int64_t length;
        bool ends_segment;
    };

    [[nodiscard]] std::size_t words() const { return Words > 0 ? Words : spectrum_.words(); }
    std::span<Word> set(std::size_t at) { return {&sets_[at * words()], words()}; }
    // By segment: its free wavelengths, and those of them from which the call can go on to its end.
    std::span<Word> free_on(std::size_t segment) { return set(2 * segment); }
    std::span<Word> viable_on(std::size_t segment) { return set((2 * segment) + 1); }

    template <class Set>
    static void store(const Set& from, std::span<Word> to) {
        for (std::size_t at = 0; at < from.size(); ++at)
            to[at] = from[at];
    }

    // Works back to find the viable wavelengths, so that no pick from the source on is a dead end.
    bool pick_within_range(std::size_t segments, std::uint16_t* taken) {
        auto allowed = make_words<Words>(set(2 * stride_));
        std::fill(allowed.begin(), allowed.end(), all_bits);
        for (std::size_t segment = segments; segment-- > 0;) {
            for (std::size_t at = 0; at < words(); ++at)
                allowed[at] &= free_on(segment)[at];
            if (!has_bits(allowed))
                return false;
            store(allowed, viable_on(segment));
            if (segment > 0)
                spread_bits(allowed, range_);
        }
        for (std::size_t segment = 0, hop = 0;;) {
            auto free = make_words<Words>(free_on(segment));
            store(free_on(segment), free);
            const int picked = spectrum_.pick(free, allowed, 1);
            for (; hop < ends_[segment]; ++hop)
                taken[hop] = static_cast<std::uint16_t>(picked);
            if (++segment == segments)
                return true;
            std::fill(allowed.begin(), allowed.end(), 0);
            const int first = std::max(picked - range_, 0);
            const int end = std::min<int>(picked + range_ + 1, words() * word_bits);
            for_each_word(first, end - first, [&](std::uint32_t at, Word mask) {
                allowed[at] = viable_on(segment)[at] & mask;
            });
        }
    }

    // Takes the wavelengths if `Change` is 1, and frees them if it is -1.
    template <int Change>
    void change(Path path, const std::uint16_t* taken) {
        const auto with = [&](auto fibres) {
            Occupancy& occupancy = spectrum_.occupancy();
            for (std::size_t hop = 0; hop < path.size(); ++hop) {
                if constexpr (Change > 0)
                    fibres.take(links_[path[hop]].free, taken[hop]);
                else
                    fibres.free(links_[path[hop]].free, taken[hop]);
                occupancy.count_on_link(path[hop], Change);
                occupancy.count_on_wavelength(taken[hop], Change);
            }
        };
        if (spectrum_.copies() == nullptr)
            with(SingleFibres<Words>{});
        else
            with(ParallelFibres<Words>{spectrum_.free(), spectrum_.copies()});
    }

    Spectrum& spectrum_;
    std::size_t stride_;
    std::int64_t reach_;
    int range_; // or -1
    std::vector<LinkState> links_;
    std::vector<Path> paths_;          // by call
    std::vector<std::uint16_t> taken_; // by call and hop
    std::vector<std::size_t> ends_;    // by segment of the call in hand: its hops from the source
    std::vector<Word> sets_;
};

} // namespace waveplace
