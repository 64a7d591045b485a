#pragma once

#include "network/network.h"

#include <vector>

namespace waveplace::design {

// The cuts of a network. Each takes out one link, and its reverse if it has one.
class Cuts {
public:
    explicit Cuts(const Network& network);

    [[nodiscard]] int size() const { return static_cast<int>(links_.size()); }
    [[nodiscard]] int of(int link) const { return cut_of_[link]; }
    [[nodiscard]] const std::vector<int>& links(int cut) const { return links_[cut]; }
    // Whether its cut leaves no way from its source to its target.
    [[nodiscard]] bool is_bridge(int link) const { return is_bridge_[link] != 0; }

private:
    std::vector<int> cut_of_;
    std::vector<std::vector<int>> links_;
    std::vector<char> is_bridge_;
};

} // namespace waveplace::design
