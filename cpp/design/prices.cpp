#include "design/prices.h"

#include <algorithm>
#include <utility>

namespace waveplace::design {

SlotPrices::SlotPrices(const Problem& problem, std::vector<double> by_link, Control& control)
    : by_link_(std::move(by_link)) {
    for (double& price : by_link_) {
        price += 1e-7 * problem.unit_cost();
        quantum_ = std::max(quantum_, price * 0x1p-46);
    }
    std::vector<std::int64_t> quanta;
    for (double& price : by_link_) {
        quanta.push_back(static_cast<std::int64_t>(price / quantum_) + 1);
        price = static_cast<double>(quanta.back()) * quantum_;
    }
    least_ = distances(problem.network(), quanta, control);
}

} // namespace waveplace::design
