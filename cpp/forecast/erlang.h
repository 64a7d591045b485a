#pragma once

#include "support/control.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace waveplace::forecast {

// E / (1 - E), where E is Erlang B. Unlike E, the odds keep their precision both when blocking is
// very rare and when it is nearly certain. 1 / odds(a, n) = (1 + 1 / odds(a, n - 1)) n / a.
inline double erlang_odds(double erlangs, int wavelengths) {
    if (erlangs <= 0)
        return 0;
    const double inverse = 1 / erlangs;
    double against = 0;
    for (int size = 1; size <= wavelengths; ++size)
        against = (1 + against) * (size * inverse);
    return 1 / against;
}

// -ln(1 - E).
inline double erlang_hazard(double erlangs, int wavelengths) {
    return std::log1p(erlang_odds(erlangs, wavelengths));
}

// The chances of which of two links are full.
struct TwoLinks {
    double neither, first_only, second_only, both;
};

// Solves two links exactly, given the Erlangs offered to the first alone (u), the second alone (v)
// and both (c). With G(a, n) the sum of a^i / i! up to n, the weight of k shared calls is
// c^k / k! G(u, F - k) G(v, F - k). Given k, each link is an Erlang system of F - k wavelengths.
inline TwoLinks two_links(double u, double v, double c, int wavelengths) {
    TwoLinks mean{.neither = 0, .first_only = 0, .second_only = 0, .both = 1};
    double first = 1;  // E(u, room)
    double second = 1; // E(v, room)
    double latest = 1; // the newest weight's share of all the weights so far
    for (int room = 1; room <= wavelengths; ++room) {
        const double first_scale = 1 / (room + (u * first));
        const double second_scale = 1 / (room + (v * second));
        const double first_free = room * first_scale;
        const double second_free = room * second_scale;
        first *= u * first_scale;
        second *= v * second_scale;
        const double newer = latest * (wavelengths - room + 1);
        const double older = c * first_free * second_free;
        const double scale = 1 / (newer + older);
        const double rest = older * scale;
        latest = newer * scale;
        mean = {.neither = (rest * mean.neither) + (latest * first_free * second_free),
                .first_only = (rest * mean.first_only) + (latest * first * second_free),
                .second_only = (rest * mean.second_only) + (latest * first_free * second),
                .both = (rest * mean.both) + (latest * first * second)};
    }
    return mean;
}

// Calls solve(index) for each index below count, where each call loops over the wavelengths.
template <class Solve>
void solve_each(int count, int wavelengths, Control& control, Solve solve) {
    constexpr int wavelengths_worth_a_thread = 200'000;
    const int batch = wavelengths_worth_a_thread / wavelengths;
    parallel_for((count + batch - 1) / batch, control, [&](std::size_t task, int) {
        const int first = static_cast<int>(task) * batch;
        for (int index = first; index < std::min(count, first + batch); ++index)
            solve(index);
    });
}

} // namespace waveplace::forecast
