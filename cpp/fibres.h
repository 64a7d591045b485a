#pragma once

#include "arrivals.h"
#include "model.h"
#include "rng.h"
#include "routes.h"

#include <cstdint>
#include <vector>

namespace waveplace {

enum class Assignment : std::uint8_t { first_fit, random };

// Which wavelengths are free on each link, as calls come and go.
class Fibres {
public:
    static constexpr int blocked = -1;
    static constexpr int most_wavelengths = 1 << 16;

    // `routes` must outlive the Fibres. `rng` serves random assignment.
    Fibres(const Routes& routes, const Converters& converters, int wavelengths,
           Assignment assignment, Rng rng);

    // Takes a wavelength on each segment of the route and returns the first, or takes none and
    // returns `blocked`.
    int connect(const RouteStart& start);

    // Undoes the connect() that returned `wavelength`.
    void release(const RouteStart& start, int wavelength);

private:
    using Word = std::uint64_t;

    // The words are a compile-time constant in the usual case, which is up to 64 wavelengths.
    template <class Count>
    int connect(const RouteStart& start, Count words);

    const Routes& routes_;
    std::size_t wavelengths_;
    std::size_t words_;
    Assignment assignment_;
    Rng rng_;
    std::vector<Word> converts_; // by link: all ones if there is a converter at its end, else 0
    std::vector<Word> free_;     // by link, a bit for each wavelength
    // By link and wavelength: what the call there uses on its next link. A call thus needs to
    // remember only its first wavelength, however long its route.
    std::vector<std::uint16_t> onward_;
    std::vector<int> path_;    // by hop of the call in hand: its link
    std::vector<Word> common_; // by hop, from 1: what is free along its segment so far
};

} // namespace waveplace
