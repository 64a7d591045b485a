#include "support/lanes.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#if defined(_M_X64) && !defined(__clang__) && !defined(_M_ARM64EC)
#define WAVEPLACE_CPUID
#include <intrin.h>
#endif

namespace waveplace {
namespace {

constexpr std::array simd_names{"portable", "avx2", "avx512"};

Simd widest_simd() {
#if defined(__x86_64__) && defined(__GNUC__)
    if (__builtin_cpu_supports("avx512f") != 0)
        return Simd::avx512;
    if (__builtin_cpu_supports("avx2") != 0)
        return Simd::avx2;
#elif defined(WAVEPLACE_CPUID)
    std::array<int, 4> basic{}, extended{};
    __cpuid(basic.data(), 1);
    __cpuidex(extended.data(), 7, 0);
    const bool system_saves_registers = (basic[2] >> 27 & 1) != 0 && (_xgetbv(0) & 6) == 6;
    if (system_saves_registers && (extended[1] >> 5 & 1) != 0)
        return Simd::avx2;
#endif
    return Simd::portable;
}

} // namespace

Simd simd() {
    static const Simd widest = widest_simd();
    if (const char* wanted = std::getenv("WAVEPLACE_SIMD"))
        for (const Simd level : {Simd::portable, Simd::avx2})
            if (std::strcmp(wanted, simd_names[static_cast<int>(level)]) == 0)
                return std::min(level, widest);
    return widest;
}

const char* simd_name() {
    return simd_names[static_cast<int>(simd())];
}

} // namespace waveplace
