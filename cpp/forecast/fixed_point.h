#pragma once

#include <vector>

namespace waveplace::forecast {

// Proposes points x >= 0 that close in on x = f(x), by Anderson's method: each is the mix of the
// latest points whose errors f(x) - x cancel best. Plain repetition oscillates under heavy load.
class FixedPoint {
public:
    using Point = std::vector<double>;

    // Takes a point and its error, and returns the point to try next.
    Point next(const Point& point, const Point& error);

private:
    struct Secant {
        Point move, change; // of the point, and of its error
    };

    void remember(const Point& point, const Point& error);

    std::vector<Secant> secants_; // the latest first, with orthonormal changes
    Point point_, error_;
    double least_error_ = 0;
    int stalled_ = 0;
    double stride_ = 1;
};

} // namespace waveplace::forecast
