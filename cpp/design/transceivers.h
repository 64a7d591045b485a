#pragma once

#include "design/problem.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// The transceivers that the nodes hold, and what those cost that are not owned yet. Of each mode a
// node holds those in use with no cut, and as many *spares* as the worst cut needs.
//
// That most is flat to a search: only the last cut to give up a spare saves it. So the *soft* cost
// counts a spare that n cuts need as n / (n + softness) of one.
class Transceivers {
public:
    // The problem must outlive it.
    explicit Transceivers(const Problem& problem);

    [[nodiscard]] double cost() const;
    [[nodiscard]] double soft_cost() const { return cost() - discount_; }
    // What one more in use would add to the soft cost. The cut may be `intact`.
    [[nodiscard]] double marginal(int cut, int node, int mode) const;

    void set_softness(double softness);
    // So many more are in use during a cut than with none, or else at all times.
    void add(int cut, int node, int mode, int count);

private:
    struct Pool {
        int excess = 0;          // those in use with no cut, less those that are owned
        std::vector<int> spares; // for each, how many cuts need it
    };

    [[nodiscard]] std::size_t pool_at(int node, int mode) const {
        return (node * bought_.size()) + mode;
    }
    [[nodiscard]] double share(int cuts) const { return cuts == 0 ? 0 : cuts / (cuts + softness_); }
    void account(const Pool& pool, int mode, int sign);

    const Problem& problem_;
    std::vector<std::int64_t> bought_; // by mode
    std::vector<Pool> pools_;          // by node and mode
    std::vector<int> more_in_cut_;     // by cut, node and mode
    double softness_ = 0;
    double discount_ = 0;
};

} // namespace waveplace::design
