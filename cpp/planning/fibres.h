#pragma once

#include "forecast/calls.h"
#include "planning/link_model.h"
#include "planning/search_context.h"

#include <deque>
#include <map>
#include <optional>
#include <vector>

namespace waveplace {

// The search for fibres, while a candidate's converters stay as they are. A LinkModel proposes
// them, the forecast judges them on their own routes, and simulation confirms the best. Elastic
// calls and other rules than the default have no forecast, so a short simulation judges.
class FibreSearch {
public:
    // `context` and `fitted` must outlive this.
    FibreSearch(const SearchContext& context, const forecast::FittedConstants& fitted,
                Candidate like);

    // The cheapest fibres found that pass a quick test, if they cost less than this.
    std::optional<Candidate> cheapest(double most_money);
    // Fibres with room to spare, in case time runs out.
    std::optional<Candidate> standby(double most_money);
    // The cheapest that pass a long test. Before them stand any far cheaper ones that may just
    // meet the target, and after them some that stand by.
    Shortlist confirmed();
    // Looks briefly for cheap fibres that block at most so many times the target.
    void refine_roughly(double times);
    // The cheapest of all that were met and seem to do so.
    [[nodiscard]] std::optional<Fibres> known_within(double times) const;
    // How many times less these other converters block, with fibres that about meet the target.
    [[nodiscard]] double gain_of(const Candidate& other) const;

private:
    [[nodiscard]] Candidate routed(const FibreSample& sample) const;
    [[nodiscard]] FibreSample judged(const Candidate& candidate) const;
    void sample(const std::vector<Fibres>& batch);
    [[nodiscard]] double affordable_rounds() const;
    [[nodiscard]] bool is_sampled(const Fibres& fibres) const;
    [[nodiscard]] const FibreSample* cheapest_within(double aim) const;
    const FibreSample* grow(double aim, double most_money);
    const FibreSample* refine(double aim, double most_money, double effort);
    std::vector<Fibres> proposals(const FibreSample& centre, double aim, double rate);
    bool passes(const FibreSample& sample, double aim, double calls);
    [[nodiscard]] bool is_safe(double blocking) const;
    [[nodiscard]] double aim() const;
    const FibreSample* tested(double most_money, double effort, double test);
    Shortlist with_alternatives(const FibreSample& safe);

    const SearchContext& context_;
    const forecast::FittedConstants& fitted_;
    Candidate like_;
    LinkModel model_;
    double stranded_;
    std::deque<FibreSample> samples_;
    std::map<Fibres, Score> scores_; // of the samples that were tested
    std::map<int, int> probes_;      // by link: how often it alone was changed
    double bias_ = 1;                // simulated blocking over that of the samples
};

} // namespace waveplace
