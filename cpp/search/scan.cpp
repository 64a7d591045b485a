#include "search/scan.h"

#include "support/control.h"
#include "support/lanes.h"

#include <algorithm>
#include <array>

#if defined(__x86_64__) && defined(__GNUC__)
#define WAVEPLACE_AVX2 __attribute__((target("avx2")))
#elif defined(_M_X64) && !defined(__clang__) && !defined(_M_ARM64EC)
#define WAVEPLACE_AVX2
#endif
#ifdef WAVEPLACE_AVX2
#include <immintrin.h>
#endif

namespace waveplace {
namespace {

double scan_portable(const Triangle& shape, const double* gain, const double* pair, int first) {
    std::array<double, Triangle::block> least{infinity, infinity, infinity, infinity};
    const int end = shape.padded_size();
    pair += shape.row_start(first);
    for (int u = first; u + 1 < shape.size(); ++u)
        for (int v = Triangle::first_column(u); v < end; v += Triangle::block)
            for (int lane = 0; lane < Triangle::block; ++lane)
                least[lane] = std::min(gain[u] + (gain[v + lane] + *pair++), least[lane]);
    return *std::min_element(least.begin(), least.end());
}

#ifdef WAVEPLACE_AVX2
WAVEPLACE_AVX2 double scan_avx2(const Triangle& shape, const double* gain, const double* pair,
                                int first) {
    __m256d least = _mm256_set1_pd(infinity);
    const int end = shape.padded_size();
    pair += shape.row_start(first);
    for (int u = first; u + 1 < shape.size(); ++u) {
        __m256d row = _mm256_set1_pd(infinity);
        for (int v = Triangle::first_column(u); v < end; v += Triangle::block) {
            row =
                _mm256_min_pd(row, _mm256_add_pd(_mm256_loadu_pd(gain + v), _mm256_loadu_pd(pair)));
            pair += Triangle::block;
        }
        least = _mm256_min_pd(least, _mm256_add_pd(_mm256_set1_pd(gain[u]), row));
    }
    std::array<double, Triangle::block> lanes{};
    _mm256_storeu_pd(lanes.data(), least);
    return std::min(std::min(lanes[0], lanes[1]), std::min(lanes[2], lanes[3]));
}
#endif

} // namespace

Triangle::Triangle(int size) : size_(size), row_starts_(size + 1) {
    for (int u = 0; u < size; ++u)
        row_starts_[u + 1] = row_starts_[u] + padded_size() - first_column(u);
}

std::vector<double> Triangle::blank() const {
    std::vector<double> entries(row_starts_.back(), infinity);
    for (int u = 0; u < size_; ++u)
        for (int v = u + 1; v < size_; ++v)
            entries[at(u, v)] = 0;
    return entries;
}

Scan choose_scan() {
#ifdef WAVEPLACE_AVX2
    if (simd() != Simd::portable)
        return scan_avx2;
#endif
    return scan_portable;
}

} // namespace waveplace
