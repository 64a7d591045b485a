#pragma once

#include "routing/optics.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

enum class Assignment : std::uint8_t { first_fit, random };

// The links of a route, from its source.
using Path = std::span<const int>;

// One wavelength of one fibre.
struct Channel {
    int fibre = 0;
    int wavelength = 0;
};

// What a call holds: a chain of channels, which is empty if the call was blocked.
struct Connection {
    Channel first;
    int hops = 0;
    int units = -1; // its converter units, as Pools lists them
};

// Which wavelengths are free on each fibre, as calls come and go.
class Fibres {
public:
    using Word = std::uint64_t;
    // By link: all ones if a segment ends with it, else 0.
    using Cuts = std::vector<Word>;
    static constexpr Word cut = ~Word{0};

    // `optics` must outlive the Fibres. `rng` serves random assignment.
    Fibres(const Optics& optics, Assignment assignment, Rng rng);

    // Takes a wavelength on each segment of the path, or none if a segment has none free.
    Connection connect(Path path, const Cuts& cuts);
    void release(const Connection& connection);

    // The first link that had no free wavelength when connect() last failed, or -1.
    [[nodiscard]] int full_link() const { return full_link_; }
    // Likewise, for any path.
    [[nodiscard]] int full_link(Path path) const;
    // How many links one segment could cover, on one wavelength and within reach, from the
    // path's start (step 1) or back from its end (step -1).
    int longest_segment(Path path, int step);

private:
    template <class Count, class FibreOf>
    Connection connect(Path path, const Word* cuts, Count words, FibreOf fibre_of);
    template <class Count>
    void release(const Connection& connection, Count words);

    const Optics& optics_;
    std::size_t wavelengths_;
    std::size_t words_;
    bool shares_fibres_ = false;
    Assignment assignment_;
    Rng rng_;
    int full_link_ = -1;
    std::vector<Word> free_; // by fibre, a bit for each wavelength
    // By fibre and wavelength: the next channel of the call there. A call thus needs to remember
    // only its first channel, and ends without a second look at its route.
    std::vector<Channel> onward_;
    // By hop of the call in hand, from 1: what is free along its segment so far.
    std::vector<Word> common_;
};

} // namespace waveplace
