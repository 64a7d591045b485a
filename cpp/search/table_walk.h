#pragma once

#include "model/objective.h"
#include "search/scan.h"
#include "search/tally.h"

#include <span>
#include <vector>

namespace waveplace {

// Enumeration over tables. It walks the combinations depth first and keeps, given the candidates so
// far, each later candidate's effect and each later pair's interaction. The last two levels are
// then one vectorised scan. For k above half the candidates it walks the candidates to leave out
// instead.
class TableWalk {
public:
    // How many candidates the walk picks.
    static int depth(const Objective& objective, int k);
    static bool suits(const Objective& objective, int k);

    TableWalk(const Objective& objective, int k, Tally& tally, Scan scan);

    // WorkBudget every combination of depth() picks that starts with these, at most depth() - 2.
    void run(std::span<const int> prefix);

private:
    struct Level {
        double value = 0;
        double scale = 0; // the largest term that went into the sums
        std::vector<double> gain;
        std::vector<double> pair;
    };

    void descend(int level, int first);
    void step(int level, int candidate);
    void recompute(Level& level, int first);
    template <class Entry>
    void add_interactions(Level& level, std::size_t table, std::size_t first_member, Entry entry);
    void finish(const Level& level, int first);
    bool stop_after(std::size_t work);
    const Placement& placement(int u, int v);

    const Tables& tables_;
    Tally& tally_;
    Scan scan_;
    Triangle shape_;
    int depth_;
    bool leaves_out_;
    std::vector<double> blank_;
    std::vector<Level> levels_;
    Tables::Selection selection_;
    std::vector<int> picks_;
    std::vector<std::vector<Tables::Membership>>
        shared_; // by candidate: its tables with two or more later members
    Placement placement_;
    std::size_t rank_ = 0;
    std::size_t work_since_check_ = 0;
    bool stopped_ = false;
};

} // namespace waveplace
