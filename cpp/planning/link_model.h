#pragma once

#include "planning/cost_model.h"

#include <deque>
#include <map>
#include <span>
#include <vector>

namespace waveplace {

// Some fibres, and what was found when the calls were routed for them.
struct FibreSample {
    Fibres fibres;
    double price;
    double blocking;
    std::vector<double> loads; // in Erlangs, by the link that owns the spectrum
};

// Guesses in a microsecond what other fibres would block. Each link is an Erlang B system. How a
// pair moves the loads, and what else it does that Erlang B misses, is learnt from samples.
class LinkModel {
public:
    // A pair is added on a link if the sign is 1, and taken off it if -1.
    struct Change {
        int link;
        int sign;
    };
    // Some fibres, with what the model makes of them.
    struct Guess {
        Fibres fibres;
        double price;
        std::vector<double> loads;
        std::vector<int> counts; // of fibres, by link
        double correction;       // the logarithm of a factor on Erlang B
    };

    // Both must outlive this.
    LinkModel(const SimulationConfig& config, const CostModel& cost_model);

    [[nodiscard]] std::vector<double> loads_on(const Routes& routes) const;

    // Makes the model exact for `centre`, and true to the other samples, most of all the nearest.
    // Links that lose far less than `aim` are then ignored.
    Guess fit(const FibreSample& centre, const std::deque<FibreSample>& samples, double aim);
    void apply(Guess& guess, Change change) const;
    double blocking(const Guess& guess);
    // The links where a further pair saves most for its price, if no load moves. The best is first.
    std::vector<int> best_buys(const Guess& guess, std::size_t most);
    // Taking off each of its pairs, and adding one on each of so many of those links.
    std::vector<Change> changes_to(const Guess& guess, std::size_t most);
    // Adds the best of those, until the blocking is down to `aim`, no pair helps, or `most` are
    // added.
    Fibres grown(Guess guess, double aim, std::size_t most);

private:
    // What a pair on one link changes.
    struct Response {
        std::vector<double> loads; // empty if none has been seen to move
        double correction = 0;
    };

    [[nodiscard]] Guess guess_for(const FibreSample& sample) const;
    double lost_on(int link, double load, int fibres);
    void learn(const Guess& centre, const FibreSample& sample, std::span<const Change> changes);
    void buy(Guess& guess, Change change) const;

    const SimulationConfig& config_;
    const CostModel& cost_model_;
    std::vector<int> channels_;                        // by link: the calls that a fibre holds
    std::map<int, std::vector<double>> tables_;        // of Erlang B, by channels
    std::vector<std::vector<const double*>> table_of_; // by link and fibres, once it is needed
    std::vector<Response> responses_;                  // by link
    std::vector<int> busy_;                            // the links that are not ignored
    double inflation_ = 1; // links block as if their loads were so many times higher
};

// The pairs to add and to take off, to get from some fibres to others.
std::vector<LinkModel::Change> changes_between(const Fibres& from, const Fibres& to);

} // namespace waveplace
