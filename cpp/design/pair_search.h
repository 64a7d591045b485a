#pragma once

#include "design/lightpath_search.h"

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace::design {

// Finds the two lightpaths of a 1+1 service together, since the cheapest one may leave no backup.
// It seeks each as if it were alone, and branches on what they then disagree on, lowest bound
// first:
//
// - A link that both take, and that is no bridge, is closed to the one or to the other.
// - A toll is paid once, so each pays half at a node that both can pass. If only one stops there,
//   it is either barred from that or pays for both.
//
// On a bridge both may count on the same free slots.
class PairSearch {
public:
    // The problem and the graph must outlive it.
    PairSearch(const Problem& problem, const ReachGraph& graph);

    // The working lightpath, which is the shorter, and the backup, not yet given slots. The query's
    // limit is on their sum. The first branch tries the cheapest lightpath and the cheapest beside
    // it, and each further one takes two or three searches.
    std::optional<Circuit> find(const LightpathSearch::Query& query, Stops& stops,
                                int most_branches);
    // The cheapest backup for this lightpath, whose tolls are paid already.
    std::optional<Lightpath> find_beside(const Lightpath& working, LightpathSearch::Query query,
                                         Stops& stops);
    // Of what the last search found, or else its limit.
    [[nodiscard]] double cost() const { return cost_; }
    // Nothing for the last query costs less, however early it stopped. It is at most the limit.
    [[nodiscard]] double bound() const { return bound_; }
    [[nodiscard]] std::int64_t work() const { return work_ + search_.work() + own_stops_.work(); }

private:
    enum class Rule : std::uint8_t { none, closes_cut, bars_stop, pays_toll };
    struct Side {
        int lightpath = -1; // in `found_`
        double least = 0;
    };
    // Its rule, and those of the branches before it, hold for a side.
    struct Branch {
        int before = -1;
        Rule rule = Rule::none;
        int side = 0;
        int subject = -1; // a cut or a node
        std::array<Side, 2> sides;
        double paid = 0;

        [[nodiscard]] double bound() const { return sides[0].least + sides[1].least + paid; }
    };

    [[nodiscard]] double cost_of(const Lightpath& lightpath, const Bias& bias,
                                 const Stops& stops) const;
    [[nodiscard]] double tolls_of(const Lightpath& lightpath, const Lightpath& paid,
                                  const Stops& stops) const;
    [[nodiscard]] bool stops_at(const Lightpath& lightpath, int node) const;
    [[nodiscard]] int shared_cut(const Lightpath& one, const Lightpath& other);
    [[nodiscard]] int half_paid(int index, int side) const;
    void reset(const Bias& bias, const Stops& stops);
    void close(int cut);
    std::optional<Lightpath> search(LightpathSearch::Query query, Stops& stops);
    std::optional<Lightpath> search_beside(const Lightpath& working,
                                           const LightpathSearch::Query& query, Stops& stops);
    void offer(Branch branch, int side);
    void note_pair(const Lightpath& one, const Lightpath& other);
    void try_beside(const Lightpath& lightpath);
    void split(int index);

    const Problem& problem_;
    const ReachGraph& graph_;
    LightpathSearch search_;
    std::vector<char> fits_both_; // by node: whether both lightpaths can pass it
    // For the search in hand.
    std::vector<double> surcharges_, tolls_;
    Stops own_stops_;
    bool are_own_stops_fresh_ = false;
    std::vector<int> taken_; // by cut: the link of one lightpath, and -1 between uses

    const LightpathSearch::Query* query_ = nullptr;
    Stops* stops_ = nullptr;
    std::vector<Lightpath> found_;
    std::vector<Branch> branches_;
    MinHeap heap_;
    std::optional<Circuit> best_;
    double cost_ = 0;
    double bound_ = 0;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
