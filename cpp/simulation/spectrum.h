#pragma once

#include "network/optics.h"
#include "simulation/occupancy.h"
#include "simulation/route_table.h"
#include "simulation/rules.h"
#include "simulation/slot_picker.h"
#include "support/bits.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Adjacent slots on one fibre.
struct Channel {
    std::uint32_t first; // counted through all the fibres of the network
    std::uint16_t width;
};

// Which slots are free on each fibre, a bit for each. On a fixed grid a slot is a wavelength, and
// which fibre a call is on never matters, so each link has one set of bits and counts its copies.
class Spectrum {
public:
    // Where a channel lies on its link.
    struct Place {
        int fibre;
        int slot;
    };

    // Bits like the spectrum's own, or null: slots that count as free, and then those that do not.
    struct Overlay {
        const Word* freed = nullptr;
        const Word* taken = nullptr;
    };

    // `fibres` is by link, and replaces Optics::link_fibres. `rng` serves random assignment.
    Spectrum(const Optics& optics, std::vector<int> fibres, bool is_elastic, const Rules& rules,
             Rng rng);

    // Whether the same `width` adjacent slots are free on some fibre of each link.
    bool fits(Path segment, int width) { return find(segment, width, false) >= 0; }
    // The first of such slots, as the assignment picks them, or -1.
    int choose(Path segment, int width) { return find(segment, width, picks_); }
    // Leaves of `starts` the slots from which `width` are free on some fibre of the link.
    void keep_starts(int link, int width, Overlay overlay, std::span<Word> starts) const;
    [[nodiscard]] bool is_free(Channel channel, Overlay overlay) const;
    // The link's first fibre that has these slots free. One must.
    [[nodiscard]] int first_fibre(int link, int slot, int width, Overlay overlay) const;
    // Takes the slots on that fibre.
    Channel take(int link, int slot, int width);
    void release(Channel channel) {
        if (copies_.empty() || copies_[channel.first]++ == 0)
            flip(channel);
    }

    // The most slots that one of the link's fibres has free, adjacent or not.
    [[nodiscard]] int most_free(int link) const;
    [[nodiscard]] Place place(int link, Channel channel) const;
    [[nodiscard]] Channel channel(int link, Place place, int width) const {
        return {.first = ((first_word_[link] + (place.fibre * words_)) * word_bits) + place.slot,
                .width = static_cast<std::uint16_t>(width)};
    }
    // Every channel lies below this.
    [[nodiscard]] std::size_t bits() const { return free_.size() * word_bits; }
    // On an elastic grid, takes a free channel or frees a taken one.
    void flip(Channel channel);

    // Whoever takes or frees slots tells this, if it is kept.
    [[nodiscard]] Occupancy& occupancy() { return occupancy_; }
    // The first of the `allowed` starts in the assignment's order, as from SlotPicker.
    template <class Words>
    int pick(const Words& fitting, const Words& allowed, int width) {
        return picker_.pick(fitting, allowed, width, occupancy_);
    }

    // For FirstFit and AnyFit, which need a fixed grid. The spare links follow the real ones.
    [[nodiscard]] std::uint8_t* copies() { return copies_.empty() ? nullptr : copies_.data(); }
    [[nodiscard]] int words() const { return words_; }
    [[nodiscard]] Word* free() { return free_.data(); }
    [[nodiscard]] const std::uint32_t* first_words() const { return first_word_.data(); }

private:
    int find(Path segment, int width, bool picks);
    template <int Words>
    int find(Path segment, int width, bool picks);
    template <int Words>
    void narrow(int link, int width, Overlay overlay, std::span<Word> starts) const;
    [[nodiscard]] std::span<Word> scratch(int part) const {
        return std::span(scratch_).subspan(part * words_, words_);
    }
    [[nodiscard]] Word free_word(std::size_t word, Overlay overlay) const {
        const Word free = free_[word] | (overlay.freed != nullptr ? overlay.freed[word] : 0);
        return free & ~(overlay.taken != nullptr ? overlay.taken[word] : 0);
    }

    int words_;               // of each fibre
    std::vector<int> fibres_; // by link: those with bits of their own
    bool single_fibres_ = true;
    bool picks_; // whether the assignment may pass over the lowest slots
    SlotPicker picker_;
    Occupancy occupancy_;
    std::vector<std::uint32_t> first_word_; // by link; its fibres follow each other
    std::vector<Word> free_;
    std::vector<std::uint8_t> copies_; // by bit: the fibres that have it free, if any link has two
    mutable std::vector<Word> scratch_;
};

// How a call takes and frees a wavelength of a fixed grid, on single fibres and on parallel ones.
template <int Words>
struct SingleFibres {
    static void take(Word* words, Word place) { BitSet<Words>::flip(words, place, 1); }
    static void free(Word* words, Word place) { BitSet<Words>::flip(words, place, 1); }
};
template <int Words>
struct ParallelFibres {
    const Word* first;
    std::uint8_t* copies;

    void take(Word* words, Word place) const {
        BitSet<Words>::flip(words, place,
                            --copies[((words - first) * word_bits) + place] == 0 ? 1 : 0);
    }
    void free(Word* words, Word place) const {
        BitSet<Words>::flip(words, place,
                            copies[((words - first) * word_bits) + place]++ == 0 ? 1 : 0);
    }
};

// Calls visit(word, mask) for each word that a channel touches.
template <class Visit>
void for_each_word(Channel channel, Visit visit) {
    for_each_word(channel.first, channel.width, visit);
}

inline void Spectrum::flip(Channel channel) {
    const int from = static_cast<int>(channel.first % word_bits);
    if (from + channel.width <= word_bits) [[likely]]
        free_[channel.first / word_bits] ^= (all_bits >> (word_bits - channel.width)) << from;
    else
        for_each_word(channel, [&](std::uint32_t word, Word mask) { free_[word] ^= mask; });
}

inline int Spectrum::first_fibre(int link, int slot, int width, Overlay overlay) const {
    int fibre = 0;
    while (fibre + 1 < fibres_[link] && !is_free(channel(link, {fibre, slot}, width), overlay))
        ++fibre;
    return fibre;
}

inline Channel Spectrum::take(int link, int slot, int width) {
    Channel channel = this->channel(link, {0, slot}, width);
    if (!single_fibres_)
        channel = this->channel(link, {first_fibre(link, slot, width, {}), slot}, width);
    if (copies_.empty() || --copies_[channel.first] == 0)
        flip(channel);
    return channel;
}

} // namespace waveplace
