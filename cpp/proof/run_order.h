#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Orders one route's runs by x(run), the share of a converter that they hold.
class RunOrder {
public:
    explicit RunOrder(std::span<const double> x) : x_(x) {}

    // Calls visit(first, last) for each run with x(run) < 1, after the runs inside it. Both are
    // positions in `candidates`.
    template <class Visit>
    void for_each(std::span<const int> candidates, Visit visit) {
        order_blocks(candidates);
        for (std::size_t mark = 0; mark + 1 < marks_.size(); ++mark)
            for (int length = 0; marks_[mark] + length + 1 < marks_[mark + 1]; ++length)
                for (int first = marks_[mark] + 1; first + length < marks_[mark + 1]; ++first)
                    visit(first, first + length);
        for (const std::uint64_t block : blocks_) {
            const auto from = block & field;
            const auto to = from + ((block >> field_bits) & field);
            for (int first = marks_[from]; first > marks_[from - 1]; --first)
                for (int last = marks_[to]; last < marks_[to + 1]; ++last)
                    visit(first, last);
        }
    }

private:
    static constexpr int field_bits = 16;
    static constexpr std::uint64_t field = (1U << field_bits) - 1;

    // NodeMask the candidates with some share of x, and both ends. Runs between two marks have no
    // share, and come first. The runs that hold the same marks form a block. Each block with
    // x < 1 is packed as (x, marks held, first mark), so that one sort orders the blocks and puts
    // each after those inside it.
    void order_blocks(std::span<const int> candidates) {
        constexpr std::uint64_t one = 1U << 30;
        marks_.assign(1, -1);
        shares_.assign(1, 0);
        for (int at = 0; at < std::ssize(candidates); ++at)
            if (const auto share = static_cast<std::int64_t>(x_[candidates[at]] * one)) {
                marks_.push_back(at);
                shares_.push_back(share);
            }
        marks_.push_back(static_cast<int>(candidates.size()));
        blocks_.clear();
        for (std::size_t from = 1; from < shares_.size(); ++from) {
            std::uint64_t share = 0;
            // A run within rounding of a whole converter would add nothing at x.
            for (auto to = from; to < shares_.size() && (share += shares_[to]) < one - 64; ++to)
                blocks_.push_back((((share << field_bits) | (to - from)) << field_bits) | from);
        }
        std::sort(blocks_.begin(), blocks_.end());
    }

    std::span<const double> x_;
    std::vector<int> marks_;
    std::vector<std::uint64_t> shares_, blocks_;
};

} // namespace waveplace
