#pragma once

#include "forecast/passage.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace::forecast {

// Follows a pair's calls from each of its routes to the next. The routes do not fail independently:
// they often share the very link that turned the call away.
class Overflow {
public:
    Overflow(const Passage& passage, const Fitted& fitted);

    // Adds what the pair's routes carry to the flows, and returns its blocking.
    double offer(double traffic, std::size_t pair, std::span<const int> first_route, Flows& flows);

private:
    double try_route(double traffic, std::span<const int> links, Flows& flows);

    const Passage& passage_;
    double lasting_clash_;
    // By fibre: the chance that it bars the call, given that every route so far has failed.
    std::vector<double> blame_;
    std::vector<int> blamed_;          // the fibres of those routes
    std::vector<std::uint8_t> listed_; // by fibre: 1 if it is among them
    int failed_ = 0;
    std::vector<Onward> route_;
    std::vector<double> behind_, lasting_; // by hop
};

} // namespace waveplace::forecast
