#pragma once

#include "planning/search_context.h"

#include <optional>
#include <vector>

namespace waveplace {

// The search for fibres, while a candidate's converters stay as they are.
class FibreSearch {
public:
    explicit FibreSearch(const SearchContext& context) : context_(context) {}

    // The cheapest fibres found with which it meets the target, if any cost less than
    // this.
    std::optional<Candidate> cheapest(const Candidate& candidate, double most_money);

    // With the further pair that saves most of the excess blocking for its price.
    std::optional<Candidate> best_value(const Candidate& candidate, int banned = -1);
    // A few with one pair of fibres more, and all those with one fewer, the dearest
    // first.
    std::vector<Candidate> with_one_more(const Candidate& candidate, int banned = -1);
    [[nodiscard]] std::vector<Candidate> with_one_fewer(const Candidate& candidate) const;

private:
    template <class Step>
    std::optional<Candidate> extended(Candidate candidate, double most_money, Step step);
    [[nodiscard]] std::optional<Candidate> on_fullest_link(const Candidate& candidate) const;
    Candidate pruned(Candidate candidate);

    [[nodiscard]] Candidate with_pair(Candidate candidate, int link) const;
    [[nodiscard]] std::vector<int> links_for_sale(const Candidate& candidate) const;
    [[nodiscard]] double price(const Candidate& candidate) const;
    bool passes(const Candidate& candidate);

    const SearchContext& context_;
};

} // namespace waveplace
