#pragma once

#include <cstddef>
#include <vector>

namespace waveplace {

// Where the entries (u, v), u < v < size, of a triangular matrix are kept: row after row, each
// padded at both ends to whole blocks. The rows from u on are one run of memory.
class Triangle {
public:
    static constexpr int block = 4;

    explicit Triangle(int size);

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] int padded_size() const { return (size_ + block - 1) / block * block; }
    [[nodiscard]] static int first_column(int u) { return (u + 1) / block * block; }
    [[nodiscard]] std::size_t row_start(int u) const { return row_starts_[u]; }
    [[nodiscard]] std::size_t at(int u, int v) const {
        return row_starts_[u] + v - first_column(u);
    }
    // Zeros, with infinity in the padding.
    [[nodiscard]] std::vector<double> blank() const;

private:
    int size_;
    std::vector<std::size_t> row_starts_;
};

// The least gain[u] + (gain[v] + pair[u, v]) over first <= u < v.
using Scan = double (*)(const Triangle& shape, const double* gain, const double* pair, int first);

// With AVX2 where simd() allows it. Both versions give the same bits.
Scan choose_scan();

} // namespace waveplace
