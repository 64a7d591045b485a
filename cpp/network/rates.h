#pragma once

#include "support/require.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// One way to send a bit rate: how far it goes, in the units of Optics::length, and how wide it is.
struct Format {
    std::int64_t reach;
    int slots;
    int modulation;
};

// A kind of elastic call. A fixed grid has one kind, whose one format is one slot wide.
struct Rate {
    static constexpr int most = 10'000; // of rates, and of modulations

    double share;
    std::vector<Format> formats; // by rising reach; none is narrower than the one before

    // The narrowest format that covers this length, or null.
    [[nodiscard]] const Format* format_for(std::int64_t length) const {
        std::size_t too_short = 0;
        for (const Format& format : formats)
            too_short += format.reach < length ? 1 : 0;
        return too_short < formats.size() ? &formats[too_short] : nullptr;
    }

    // The format that goes furthest, of those that a grid of so many slots has room for.
    [[nodiscard]] const Format& furthest(int grid) const {
        auto format = formats.end() - 1;
        while (format != formats.begin() && format->slots > grid)
            --format;
        return *format;
    }

    void check() const {
        require(share > 0 && share <= 1 && !formats.empty(), "a rate needs a share and a format");
        Format least{.reach = 0, .slots = 1, .modulation = 0};
        for (const Format& format : formats) {
            require(format.reach >= least.reach && format.slots >= least.slots,
                    "formats must rise in reach and in slots");
            require(format.slots < 1 << 16 && format.modulation >= 0 && format.modulation < most,
                    "a format is out of range");
            least = format;
        }
    }
};

} // namespace waveplace
