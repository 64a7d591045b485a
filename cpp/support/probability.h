#pragma once

namespace waveplace {

// The chance of at least one of two independent events. Unlike 1 - (1 - a) * (1 - b), it keeps
// its relative precision however small both are.
inline double either(double a, double b) {
    return a + b * (1 - a);
}

// Repeated squaring: faster than std::pow, and the same on every platform. Needs exponent >= 1.
inline double power(double base, int exponent) {
    for (; (exponent & 1) == 0; exponent >>= 1)
        base *= base;
    double result = base;
    while ((exponent >>= 1) != 0) {
        base *= base;
        if ((exponent & 1) != 0)
            result *= base;
    }
    return result;
}

} // namespace waveplace
