#pragma once

#include "arrivals.h"
#include "model.h"
#include "rng.h"
#include "routes.h"

#include <cstdint>
#include <span>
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
    int connect(RouteStart start);

    // Undoes the connect() that returned `wavelength`.
    void release(RouteStart start, int wavelength);

private:
    using Word = std::uint64_t;
    static constexpr int word_bits = 64;

    [[nodiscard]] Word free_on_all(std::span<const int> links, std::size_t word) const;
    [[nodiscard]] int first_free(std::span<const int> links) const;
    int random_free(std::span<const int> links);
    void toggle(RouteStart start, int wavelength);

    const Routes& routes_;
    std::size_t wavelengths_;
    std::size_t words_;
    Assignment assignment_;
    Rng rng_;
    std::vector<std::uint8_t> ends_at_converter_; // by link
    std::vector<Word> free_;                      // by link, a bit for each wavelength
    // By link and wavelength: what the call there is converted to at the link's end. A call thus
    // needs to remember only its first wavelength, however long its route.
    std::vector<std::uint16_t> converted_to_;
    std::vector<int> segment_;
    std::vector<Word> common_;
};

} // namespace waveplace
