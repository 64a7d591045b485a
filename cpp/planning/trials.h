#pragma once

#include "planning/cost_model.h"
#include "simulation/call_statistics.h"
#include "simulation/replication.h"
#include "simulation/trace.h"
#include "support/control.h"

#include <cstdint>
#include <deque>
#include <vector>

namespace waveplace {

// A simulated blocking, and its standard error.
struct Score {
    double blocking;
    double error;
    double calls;
};

// Evaluates candidates by simulation. All meet the same calls, and none meets a call twice. Every
// replication starts full, so that no plan rests on a quiet state that would not last.
class Trials {
public:
    // `cost_model` and `control` must outlive this. `blocking` is about what candidates will meet.
    Trials(SimulationConfig config, const CostModel& cost_model, double blocking,
           std::uint64_t seed, Control& control);

    [[nodiscard]] const SimulationConfig& config() const { return config_; }
    [[nodiscard]] double spent() const { return spent_; }
    // The standard error of an estimate from so many calls.
    [[nodiscard]] double error(double blocking, double calls) const;
    [[nodiscard]] Control& control() const { return control_; }

    // These use at least so many calls, and the second all that the candidate has met.
    std::vector<Score> scores(const std::vector<Candidate>& candidates, double calls);
    Score score(const Candidate& candidate, double calls);
    const CallStatistics& statistics(const Candidate& candidate, double calls);
    // Whether the blocking is at most `aim`. It stops short of `most_calls` once that is clear.
    bool passes(const Candidate& candidate, double aim, double most_calls);
    // The candidate that blocks least. Each round drops the worse half, but never the first
    // candidate, which thus loses only to one that beat it on the most calls.
    Candidate race(std::vector<Candidate> candidates, double calls);
    // Traces of further calls, which no score has met; of fewer calls if they would be too long.
    std::vector<Trace> record(const Candidate& candidate, double calls);
    // Lets the next traces meet the calls of the first, so that luck favours no search over
    // another.
    void rewind_traces() { next_trace_ = first_trace_number; }

    // These trials, or if the candidate blocks too rarely to be ranked, some at a higher load.
    Trials for_ranking(const Candidate& candidate);

private:
    static constexpr std::uint64_t first_trace_number = std::uint64_t{1} << 40;

    struct Tried {
        Candidate candidate;
        Counts lost; // by replication
        CallStatistics statistics;
    };

    Tried& tried(const Candidate& candidate);
    [[nodiscard]] std::size_t replications(double calls) const;
    [[nodiscard]] ReplicationResult simulate(const std::vector<const Candidate*>& candidates,
                                             std::uint64_t number, Detail detail) const;
    [[nodiscard]] Trials at_load(double erlangs) const;
    void learn_dispersion(std::span<const std::int64_t> lost);

    SimulationConfig config_;
    const CostModel& cost_model_;
    double blocking_;
    std::uint64_t seed_;
    Control& control_;
    std::int64_t length_; // of each replication
    std::deque<Tried> tried_;
    std::uint64_t next_trace_ = first_trace_number;
    double spent_ = 0;
    double dispersion_sum_;
    double dispersion_degrees_;
};

} // namespace waveplace
