#include "search/scan.h"

#include "support/control.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#if defined(__x86_64__) && defined(__GNUC__)
#define WAVEPLACE_AVX2 __attribute__((target("avx2")))
#elif defined(_M_X64) && !defined(__clang__) && !defined(_M_ARM64EC)
#define WAVEPLACE_AVX2
#include <intrin.h>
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
    return std::ranges::min(least);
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

bool has_avx2() {
#ifdef __GNUC__
    return __builtin_cpu_supports("avx2") != 0;
#else
    std::array<int, 4> basic{}, extended{};
    __cpuid(basic.data(), 1);
    __cpuidex(extended.data(), 7, 0);
    const bool system_saves_registers = (basic[2] >> 27 & 1) != 0 && (_xgetbv(0) & 6) == 6;
    return system_saves_registers && (extended[1] >> 5 & 1) != 0;
#endif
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
    const char* wanted = std::getenv("WAVEPLACE_SIMD");
    if (has_avx2() && (wanted == nullptr || std::string_view(wanted) != "portable"))
        return scan_avx2;
#endif
    return scan_portable;
}

const char* scan_name() {
    return choose_scan() == scan_portable ? "portable" : "avx2";
}

} // namespace waveplace
