#pragma once

#include <cstdint>
#include <vector>

namespace waveplace::design {

enum class Protection : std::uint8_t { none, dedicated, restore }; // dedicated is 1+1
enum class Role : std::uint8_t { working, backup, restoration };

// In place of a cut: for all the time, or with no link cut.
inline constexpr int intact = -1;

// The part of a lightpath between two transceivers.
struct Segment {
    std::vector<int> links;
    int mode = 0;
    int first_slot = 0;
    std::vector<int> fibres; // by link

    bool operator==(const Segment&) const = default;
};

struct Lightpath {
    std::vector<Segment> segments; // from the service's source
    Role role = Role::working;
    int cut = intact; // that a restoration lightpath serves

    bool operator==(const Lightpath& other) const {
        return cut == other.cut && role == other.role && segments == other.segments;
    }

    template <class Visit>
    void for_each_link(Visit visit) const {
        for (const Segment& segment : segments)
            for (const int link : segment.links)
                visit(link);
    }
};

// All the lightpaths of one service, the working one first. An unplaced service has none.
using Circuit = std::vector<Lightpath>;

} // namespace waveplace::design
