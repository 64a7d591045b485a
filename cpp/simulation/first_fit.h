#pragma once

// The simulator's inner loops. Most calls on a fixed grid take the lowest free
// wavelength of their first route, and these loops carry them with hardly a branch. They hand all
// other calls to `otherwise`, as they arrive and again as they end.

#include "simulation/config.h"
#include "simulation/events.h"
#include "simulation/spectrum.h"
#include "support/bits.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

namespace waveplace {

template <int Words>
class FirstFit {
public:
    // `converts` is by node, and marks where every segment must end.
    FirstFit(Spectrum& spectrum, const SimulationConfig& config,
             const std::vector<std::uint8_t>& converts)
        : spectrum_(spectrum), table_(*config.table), optics_(config.optics),
          stride_((table_.most_hops() + block - 1) / block * block + (is_wide ? block : 0)),
          common_(stride_),
          has_splits_(is_wide || optics_.reach > 0 || spectrum.copies() != nullptr) {
        for (const Link& link : table_.links()) {
            shares_spectra_ |=
                optics_.spectrum_of[segment_ends_.size()] != std::ssize(segment_ends_);
            has_splits_ |= converts[link.target] != 0;
            segment_ends_.push_back(converts[link.target] != 0 ? all_bits : 0);
        }
        segment_ends_.resize(segment_ends_.size() + block);
    }

    template <class Otherwise>
    void carry(const Batch& batch, Otherwise otherwise) {
        const auto with = [&](auto words_of) {
            if constexpr (!is_wide)
                if (!has_splits_)
                    return carry_unbroken(batch, words_of, otherwise);
            if (spectrum_.copies() == nullptr)
                carry_split(batch, words_of, SingleFibres<Words>{}, otherwise);
            else
                carry_split(batch, words_of,
                            ParallelFibres<Words>{spectrum_.free(), spectrum_.copies()}, otherwise);
        };
        Word* const free = spectrum_.free();
        if (shares_spectra_)
            with([free, first = spectrum_.first_words()](int link) { return free + first[link]; });
        else
            with([free](int link) { return free + (std::ptrdiff_t{link} * Words); });
    }

    // The route that these loops gave a call, which is empty if they did not carry it.
    [[nodiscard]] Path route(const Event& arrival) const {
        return wavelength(arrival.call, 0) >= 0 ? table_.route(arrival.route) : Path{};
    }
    // The wavelength that these loops gave a call on a hop of its first route, or -1.
    [[nodiscard]] int wavelength(int call, int hop) const {
        if constexpr (!is_wide)
            if (!held_.empty())
                return held_[call].is_empty() ? -1 : held_[call].lowest_place();
        return taken_[call * stride_] == none ? -1 : taken_[(call * stride_) + hop];
    }

private:
    using Set = BitSet<Words>;
    static constexpr int block = RouteTable::block;
    static constexpr int step = block / 2; // where each hop takes more work
    // On a wide grid it pays to flip one word only, even with no conversion.
    static constexpr bool is_wide = Words > 2;
    using Place = std::conditional_t<is_wide, std::uint16_t, std::uint8_t>;
    static constexpr Place none = std::numeric_limits<Place>::max();

    [[nodiscard]] int spare_link() const { return static_cast<int>(table_.links().size()); }

    // With no conversion, an arrival and an end do the same: flip one bit on each link.
    template <class WordsOf, class Otherwise>
    void carry_unbroken(const Batch& batch, WordsOf words_of, Otherwise otherwise) {
        held_.resize(batch.calls);
        Set* const held = held_.data();
        Word* const spare = words_of(spare_link());
        const int* const written = table_.written();
        const auto common_to = [&](const int* links) {
            Set common = Set::all();
            for (int at = 0; at < block; ++at)
                common = common & Set::load(words_of(links[at]));
            return common;
        };
        const auto flip = [&](const int* links, Set bit) {
            for (int at = 0; at < block; ++at)
                (Set::load(words_of(links[at])) ^ bit).store(words_of(links[at]));
        };
        for (const Event& event : batch.events) {
            const int* const first = written + event.route.link();
            const auto ends = static_cast<Word>(std::int64_t{event.ends});
            Set bit = held[event.call];
            if (event.route.hops() <= block) {
                bit = (common_to(first).lowest() & ~ends) | (bit & ends);
                flip(first, bit);
            } else {
                const int* const end = first + event.route.hops();
                Set common = Set::all();
                for (const int* links = first; ends == 0 && links < end; links += block)
                    common = common & common_to(links);
                bit = (common.lowest() & ~ends) | (bit & ends);
                for (const int* links = first; links < end; links += block)
                    flip(links, bit);
            }
            held[event.call] = bit;
            std::fill_n(spare, block * Words, all_bits);
            if (bit.is_empty()) [[unlikely]]
                otherwise(event);
        }
    }

    template <class WordsOf, class Fibres, class Otherwise>
    void carry_split(const Batch& batch, WordsOf words_of, Fibres fibres, Otherwise otherwise) {
        taken_.resize(batch.calls * stride_);
        for (const Event& event : batch.events) {
            Place* const taken = &taken_[event.call * stride_];
            const Path path = table_.route(event.route);
            if (!event.arrives()) {
                if (*taken != none)
                    release(path, words_of, fibres, taken);
                else
                    otherwise(event);
            } else if (!is_within_reach(path) || !connect(path, words_of, fibres, taken)) {
                *taken = none;
                otherwise(event);
            }
        }
    }

    [[nodiscard]] bool is_within_reach(Path path) const {
        if (optics_.reach == 0)
            return true;
        std::int64_t length = 0;
        std::int64_t longest = 0;
        for (const int link : path) {
            length += optics_.length[link];
            longest = std::max(longest, length);
            length &= static_cast<std::int64_t>(~segment_ends_[link]);
        }
        return longest <= optics_.reach;
    }

    // Walks out to find what each segment has free, and back to take it. Where a segment ends is
    // as good as random to the processor, so masks stand in for branches.
    template <class WordsOf, class Fibres>
    bool connect(Path path, WordsOf words_of, Fibres fibres, Place* taken)
        requires(!is_wide)
    {
        const int* const links = path.data();
        const Word* const segment_ends = segment_ends_.data();
        Set* const common = common_.data();
        const std::ptrdiff_t hops = (std::ssize(path) + step - 1) & -step;
        std::fill_n(words_of(spare_link()), step * Words, all_bits);
        Set so_far = Set::all();
        Word least = all_bits;
        for (std::ptrdiff_t first = 0; first < hops; first += step) {
            for (int at = 0; at < step; ++at) {
                so_far = common[first + at] = so_far & Set::load(words_of(links[first + at]));
                least = std::min(least, so_far.any());
                so_far = so_far | segment_ends[links[first + at]];
            }
        }
        if (least == 0)
            return false;
        Word place = common[hops - 1].lowest_place();
        for (std::ptrdiff_t last = hops - 1; last > 0; last -= step) {
            for (int at = 0; at < step; ++at) {
                const int link = links[last - at];
                place ^= (place ^ common[last - at].lowest_place()) & segment_ends[link];
                fibres.take(words_of(link), place);
                taken[last - at] = static_cast<Place>(place);
            }
        }
        return true;
    }

    // With many words to each link, a branch at each segment's end costs less than those masks.
    template <class WordsOf, class Fibres>
    bool connect(Path path, WordsOf words_of, Fibres fibres, Place* taken)
        requires is_wide
    {
        for (std::size_t first = 0, end = 0; first < path.size(); first = end) {
            std::array<Word, Words> common;
            common.fill(all_bits);
            for (bool has_ended = false; !has_ended && end < path.size(); ++end) {
                const Word* const words = words_of(path[end]);
                for (int at = 0; at < Words; ++at)
                    common[at] &= words[at];
                has_ended = segment_ends_[path[end]] != 0;
            }
            const int place = lowest_bit(common);
            if (place < 0)
                return false;
            for (std::size_t hop = first; hop < end + step - 1; hop += step)
                std::fill_n(taken + hop, step, place);
        }
        for (std::size_t first = 0; first < path.size(); first += step)
            for (int at = 0; at < step; ++at)
                fibres.take(words_of(path.data()[first + at]), taken[first + at]);
        return true;
    }

    template <class WordsOf, class Fibres>
    static void release(Path path, WordsOf words_of, Fibres fibres, const Place* taken) {
        for (std::size_t first = 0; first < path.size(); first += step)
            for (int at = 0; at < step; ++at)
                fibres.free(words_of(path.data()[first + at]), taken[first + at]);
    }

    Spectrum& spectrum_;
    const RouteTable& table_;
    const Optics& optics_;
    std::size_t stride_;
    std::vector<Word> segment_ends_; // by link: all ones if a segment ends with it
    std::vector<Set> common_;        // by hop: what is free along its segment so far
    std::vector<Set> held_;          // by call, if unbroken
    std::vector<Place> taken_;       // by call and hop, if routes are split
    bool has_splits_;
    bool shares_spectra_ = false;
};

} // namespace waveplace
