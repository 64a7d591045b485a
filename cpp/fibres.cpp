#include "fibres.h"

#include "bits.h"

#include <bit>
#include <type_traits>

namespace waveplace {

Fibres::Fibres(const Routes& routes, const Converters& converters, int wavelengths,
               Assignment assignment, Rng rng)
    : routes_(routes), wavelengths_(wavelengths), words_((wavelengths + word_bits - 1) / word_bits),
      assignment_(assignment), rng_(rng), onward_(routes.links().size() * wavelengths_) {
    free_.reserve(routes.links().size() * words_);
    for (const Link& link : routes.links()) {
        converts_.push_back(converters[link.target] != 0 ? ~Word{0} : 0);
        free_.insert(free_.end(), words_, ~Word{0});
        free_.back() >>= (words_ * word_bits) - wavelengths_;
    }
}

int Fibres::connect(const RouteStart& start) {
    if (start.hops > path_.size()) {
        path_.resize(start.hops);
        common_.resize((path_.size() + 1) * words_);
    }
    return words_ == 1 ? connect(start, std::integral_constant<std::size_t, 1>{})
                       : connect(start, words_);
}

// Walks out to find what each segment has free, and back to take it. Where a segment ends is as
// good as random to the processor, so masks stand in for branches.
template <class Count>
int Fibres::connect(const RouteStart& start, Count words) {
    const Step* tree = routes_.trees()[start.destination].data();
    Word* common = common_.data();
    Word afresh = ~Word{0};
    for (int hop = 0, at = start.step; hop < start.hops; ++hop, at = tree[at].next) {
        const int link = path_[hop] = tree[at].link;
        Word any = 0;
        for (std::size_t word = 0; word < words; ++word, ++common)
            any |= common[words] = (*common | afresh) & free_[(link * words) + word];
        if (any == 0)
            return blocked;
        afresh = converts_[link];
    }

    Word held = 0;
    Word chooses = ~Word{0};
    for (int hop = start.hops - 1; hop >= 0; --hop, common -= words) {
        const int link = path_[hop];
        const Word onward = held;
        chooses |= converts_[link];
        if (words == 1 && assignment_ == Assignment::first_fit)
            held ^= (held ^ std::countr_zero(*common)) & chooses;
        else if (chooses != 0)
            held = assignment_ == Assignment::first_fit ? lowest_bit({common, words})
                                                        : random_bit({common, words}, rng_);
        free_[(link * words) + (held / word_bits)] ^= Word{1} << (held % word_bits);
        onward_[(link * wavelengths_) + held] = static_cast<std::uint16_t>(onward);
        chooses = 0;
    }
    return static_cast<int>(held);
}

void Fibres::release(const RouteStart& start, int wavelength) {
    const Step* tree = routes_.trees()[start.destination].data();
    auto held = static_cast<std::size_t>(wavelength);
    for (int hop = 0, at = start.step; hop < start.hops; ++hop, at = tree[at].next) {
        const int link = tree[at].link;
        free_[(link * words_) + (held / word_bits)] |= Word{1} << (held % word_bits);
        held = onward_[(link * wavelengths_) + held];
    }
}

} // namespace waveplace
