#pragma once

#include "model/model.h"
#include "routing/routes.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

enum class Assignment : std::uint8_t { first_fit, random };

// One wavelength of one link.
struct Channel {
    int link = 0;
    int wavelength = 0;
};

// What a call holds: a chain of channels, which is empty if the call was blocked.
struct Connection {
    Channel first;
    int hops = 0;
};

// Which wavelengths are free on each link, as calls come and go.
class Fibres {
public:
    static constexpr int most_wavelengths = 1 << 16;

    // `rng` serves random assignment.
    Fibres(const Routes& routes, const Converters& converters, int wavelengths,
           Assignment assignment, Rng rng);

    // Takes a wavelength on each segment of the route, or none if a segment has none free.
    Connection connect(std::span<const int> links);

    void release(const Connection& connection);

private:
    using Word = std::uint64_t;

    // The words are a compile-time constant in the usual case, which is up to 64 wavelengths.
    template <class Count>
    Connection connect(std::span<const int> links, Count words);
    template <class Count>
    void release(const Connection& connection, Count words);

    std::size_t wavelengths_;
    std::size_t words_;
    Assignment assignment_;
    Rng rng_;
    std::vector<Word> converts_; // by link: all ones if there is a converter at its end, else 0
    std::vector<Word> free_;     // by link, a bit for each wavelength
    // By link and wavelength: the next channel of the call there. A call thus needs to remember
    // only its first channel, and ends without a second look at its route.
    std::vector<Channel> onward_;
    std::vector<Word>
        common_; // by hop of the call in hand, from 1: what is free along its segment so far
};

} // namespace waveplace
