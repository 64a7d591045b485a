#pragma once

#include <cstdint>
#include <optional>

namespace waveplace {

// Which of the slots that fit a segment it takes. SlotPicker describes them.
enum class Assignment : std::uint8_t { first_fit, random, last_fit, most_used, best_fit };

// Routes are tried as listed, or by the free slots on their fullest link, the most first.
enum class RouteChoice : std::uint8_t { in_order, least_loaded };

// How calls are carried.
struct Rules {
    Assignment assignment = Assignment::first_fit;
    RouteChoice route_choice = RouteChoice::in_order;
    // The most by which a converter shifts a wavelength. Only for unlimited ones on a fixed grid.
    std::optional<int> conversion_range;

    bool operator==(const Rules&) const = default;
};

} // namespace waveplace
