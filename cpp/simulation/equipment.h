#pragma once

#include <cstdint>
#include <vector>

namespace waveplace {

// When a call converts. Unlimited converters end a segment at every site; the other two rules are
// for pools, and Admission describes them.
enum class Conversion : std::uint8_t { unlimited, sparing, narrowest };

// Some sites, and the units at each of them, or none if the converters are unlimited.
struct Case {
    std::vector<int> sites;
    std::vector<int> units;
    Conversion conversion;
};

// What is installed.
struct Equipment {
    Conversion conversion = Conversion::unlimited;
    std::vector<std::uint8_t> converts; // by node
    std::vector<int> units;             // by node; unlimited converters ignore them
    std::vector<int> fibres;            // by link

    // A site whose pool is empty serves nobody.
    [[nodiscard]] bool serves(int node) const {
        return converts[node] != 0 && (conversion == Conversion::unlimited || units[node] > 0);
    }
};

} // namespace waveplace
