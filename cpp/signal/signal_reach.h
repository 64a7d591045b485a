#pragma once

#include "signal/signal.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

// An open segment's impairments, in its own direction and, if it is two-way, in the other. They
// leave out the ROADM at which it stands.
struct Wear {
    Impairments forth, back;

    Wear operator+(const Wear& other) const { return {forth + other.forth, back + other.back}; }
    Wear operator-(const Wear& other) const { return {forth - other.forth, back - other.back}; }
    [[nodiscard]] bool is_no_worse(const Wear& other) const {
        return forth.is_no_worse(other.forth) && back.is_no_worse(other.back);
    }
    // One figure for it, which no link lowers.
    [[nodiscard]] double level() const { return forth.line + back.line; }
};

// Which segments leave a mode some margin, for searches that go link by link. Immutable.
class SignalReach {
public:
    // The signal must be for the network's links, and both must outlive it. `margin` is in dB.
    SignalReach(const Network& network, const Signal& signal, bool is_duplex, double margin);

    [[nodiscard]] bool is_duplex() const { return is_duplex_; }

    // A segment's wear is that of its start, plus that of each link.
    [[nodiscard]] const Wear& start(int node) const { return starts_[node]; }
    [[nodiscard]] const Wear& over(int link) const { return links_[link]; }

    // Whether it has the margin if it ends at this node.
    [[nodiscard]] bool may_end(const Wear& wear, int node) const {
        return fits(wear + ends_[node]);
    }
    // False only if it can end neither where it stands nor further on.
    [[nodiscard]] bool may_go_on(const Wear& wear) const { return fits(wear + best_end_); }
    // False only if a segment of this level at one node cannot end at the other. It is quick.
    [[nodiscard]] bool may_get_to(double level, int from, int to) const {
        return level <= most_levels_[(from * starts_.size()) + to];
    }

private:
    [[nodiscard]] bool fits(const Wear& whole) const;
    void find_most_levels(const Network& network);

    const Signal& signal_;
    bool is_duplex_;
    double margin_;
    std::vector<Wear> starts_, ends_; // by node
    std::vector<Wear> links_;         // each with the ROADM that it leaves
    Wear best_end_;
    std::vector<double> most_levels_; // by both nodes
};

} // namespace waveplace
