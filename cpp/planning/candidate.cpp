#include "planning/candidate.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Sites with_site(Sites sites, int node) {
    sites.insert(std::lower_bound(sites.begin(), sites.end(), node), node);
    return sites;
}

Sites without_site(Sites sites, int node) {
    sites.erase(std::lower_bound(sites.begin(), sites.end(), node));
    return sites;
}

Candidate Candidate::at(Sites others) const {
    Candidate candidate = *this;
    candidate.units.assign(conversion == Conversion::unlimited ? 0 : others.size(), ample);
    candidate.sites = std::move(others);
    return candidate;
}

Candidate Candidate::under(Conversion rule) const {
    Candidate candidate = *this;
    candidate.conversion = rule;
    return candidate.at(sites);
}

Candidate Candidate::with_units(std::vector<int> pools) const {
    Candidate candidate = *this;
    candidate.units = std::move(pools);
    return candidate;
}

Candidate Candidate::with_fibres(Fibres pairs) const {
    Candidate candidate = *this;
    candidate.fibres = std::move(pairs);
    return candidate;
}

} // namespace waveplace
