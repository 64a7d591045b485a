#include "forecast/fixed_point.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

namespace waveplace::forecast {
namespace {

using Point = FixedPoint::Point;

// These affect only how soon the search ends, not where.
constexpr std::size_t most_secants = 6;
constexpr int patience = 12; // rounds without a smaller error, before it starts afresh
constexpr double least_stride = 0.1;
constexpr double longest_step = 1; // for a hazard, this changes the traffic by a factor of e

double inner(const Point& a, const Point& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_times(Point& sum, double factor, const Point& term) {
    for (std::size_t at = 0; at < sum.size(); ++at)
        sum[at] += factor * term[at];
}

void scale(Point& point, double factor) {
    for (double& value : point)
        value *= factor;
}

} // namespace

Point FixedPoint::next(const Point& point, const Point& error) {
    const double size = inner(error, error);
    if (point_.empty() || size < least_error_) {
        least_error_ = size;
        stalled_ = 0;
    } else if (++stalled_ == patience) { // Start afresh from here, with more care.
        secants_.clear();
        point_.clear();
        least_error_ = size;
        stalled_ = 0;
        stride_ = std::max(stride_ / 2, least_stride);
    }
    remember(point, error);

    Point step(point.size());
    add_times(step, stride_, error);
    for (const Secant& secant : secants_) {
        const double part = inner(error, secant.change);
        add_times(step, -part, secant.move);
        add_times(step, -part * stride_, secant.change);
    }
    double longest = longest_step;
    for (const double length : step)
        longest = std::max(longest, std::abs(length));
    for (std::size_t at = 0; at < step.size(); ++at)
        step[at] = std::max(0.0, point[at] + (step[at] * longest_step / longest));
    return step;
}

void FixedPoint::remember(const Point& point, const Point& error) {
    if (!point_.empty()) {
        Secant latest{.move = point, .change = error};
        add_times(latest.move, -1, point_);
        add_times(latest.change, -1, error_);
        secants_.insert(secants_.begin(), std::move(latest));
    }
    point_ = point;
    error_ = error;
    // Gram-Schmidt, as far back as the secants still point in new directions.
    std::size_t kept = 0;
    for (; kept < std::min(secants_.size(), most_secants); ++kept) {
        Secant& secant = secants_[kept];
        const double whole = inner(secant.change, secant.change);
        for (std::size_t newer = 0; newer < kept; ++newer) {
            const double overlap = inner(secant.change, secants_[newer].change);
            add_times(secant.change, -overlap, secants_[newer].change);
            add_times(secant.move, -overlap, secants_[newer].move);
        }
        const double left = inner(secant.change, secant.change);
        if (left <= 1e-8 * whole)
            break;
        scale(secant.change, 1 / std::sqrt(left));
        scale(secant.move, 1 / std::sqrt(left));
    }
    secants_.resize(kept);
}

} // namespace waveplace::forecast
