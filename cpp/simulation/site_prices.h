#pragma once

#include "routing/routes.h"
#include "simulation/account.h"
#include "simulation/admission.h"
#include "simulation/fibres.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// Asks of each arriving call whether it could be carried with one converter more, one less, or
// one moved. One simulation thus prices every such change, to first order: what a call would
// then do to later calls is left out, and so are the limits of pools.
class SitePrices {
public:
    // All of these must outlive it.
    SitePrices(const Routes& routes, const Equipment& equipment, const Admission& admission,
               Fibres& fibres);

    // Call it before the call is admitted. `first` is the pair's first route.
    void price(Path first);

    [[nodiscard]] const Account& account() const { return account_; }

private:
    // Whether any route could carry the call. If none, `rescuers_` lists the nodes where one more
    // converter would let it through. Otherwise `cuts_` lists converters that are enough for it.
    bool can_carry();
    int cover(Path path, int step);

    const Routes& routes_;
    const Admission& admission_;
    Fibres& fibres_;
    std::vector<std::uint8_t> converts_;
    std::vector<Path> paths_;
    std::vector<int> cuts_;
    std::vector<int> suspects_;
    std::vector<int> rescuers_;
    Account account_;
};

} // namespace waveplace
