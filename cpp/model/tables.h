#pragma once

#include "model/candidates.h"
#include "model/model.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace waveplace {

// Blocking as a sum of small tables, one for each maximal set of candidates that a route passes,
// indexed by which of them convert. Every entry is positive, so the sum loses no precision.
class Tables {
public:
    static constexpr int most_members = 16;

    // A candidate's place in one table.
    struct Membership {
        std::uint32_t table;
        std::uint32_t bit;
    };
    // By table: the position in entries() that a placement selects. Tables are aligned to their
    // size, so toggling a candidate flips its bit in the position.
    using Selection = std::vector<std::uint32_t>;

    // Tables double with each candidate on a route; empty if they would be too large.
    static std::optional<Tables> build(const Model& model, const Candidates& candidates);

    [[nodiscard]] const std::vector<double>& entries() const { return entries_; }
    // Ascending; the i-th member has bit 1 << i.
    [[nodiscard]] const std::vector<int>& members(std::size_t table) const {
        return members_[table];
    }
    [[nodiscard]] const std::vector<Membership>& memberships(int candidate) const {
        return memberships_[candidate];
    }
    [[nodiscard]] const Selection& nothing_chosen() const { return starts_; }

    void toggle(Selection& selection, int candidate) const {
        for (const Membership member : memberships_[candidate])
            selection[member.table] ^= member.bit;
    }
    [[nodiscard]] double sum(const Selection& selection) const;

private:
    void absorb(const std::vector<int>& set, const std::vector<double>& values);

    std::vector<double> entries_;
    Selection starts_;
    std::vector<std::vector<int>> members_;
    std::vector<std::vector<Membership>> memberships_;
};

} // namespace waveplace
