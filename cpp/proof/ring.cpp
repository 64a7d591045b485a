#include "proof/ring.h"

#include "proof/open_ring.h"
#include "support/probability.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

// All that matters about the converters up to some position c. The blocking of a placement is
//   lost + Σ open[i] · (the blocking that calls of kind i meet past c)
//        + what the routes that lie wholly past c lose.
// For each way round, the kinds of call that are still open are:
//   to(d):   those that have come as far as c, and end at d;
//   from(s): those that start at s ≥ c and cross the origin, and whose part after it is clear;
//   around:  those that cross the origin and pass c too. This holds the success of 0..c alone.
struct RingLabel {
    double lost = 0;
    std::vector<double> open;
    int position = 0;
    int parent = -1;
    double at_best = 0, at_worst = 0; // its blocking, if each kind meets its least or its most
};

// Places converters from the origin onwards. At each position and for each number of converters
// left, it keeps only the labels that may yet end below the goal, and that no other label beats.
class RingSweep {
public:
    // `allowed` tells, by position, where a converter may go.
    RingSweep(OpenRing ring, std::vector<char> allowed, int k, double goal)
        : blocking(goal), ring_(std::move(ring)), n_(ring_.n), k_(k), allowed_(std::move(allowed)),
          ahead_(n_ + 1) {
        allowed_.front() = 1;
        allowed_.push_back(1);
    }

    double blocking; // of the best placement found, or else the goal
    std::vector<int> positions;

    // Returns false if `go_on`, which is told of the work as it is done, says to stop.
    bool run(const std::function<bool(double)>& go_on) {
        if (!bound_open_calls(go_on) || !bound_the_rest(go_on))
            return false;
        // By position and converters left.
        std::vector fronts(n_ + 1, std::vector<std::vector<RingLabel>>(k_ + 1));
        RingLabel next{.open = std::vector<double>(kinds(0))};
        next.open[around(0)] = next.open[around(1)] = 1;
        fronts[0][k_].push_back(next);
        for (int a = 0; a < n_; ++a) {
            const auto here = std::move(fronts[a]);
            const int first = static_cast<int>(trail_.size());
            for (const auto& front : here)
                for (const RingLabel& label : front)
                    trail_.emplace_back(a, label.parent);
            for (int b = a + 1; b <= n_ && first < std::ssize(trail_); ++b) {
                if (allowed_[b] == 0)
                    continue;
                const Hop hop = hop_between(a, b);
                next.parent = first - 1;
                for (int left = 0; left <= k_; ++left)
                    for (const RingLabel& label : here[left]) {
                        ++next.parent;
                        if (left == 0 && b == n_)
                            finish(extend(label, hop, next));
                        else if (left > 0 && b < n_)
                            admit(extend(label, hop, next), left - 1, fronts[b][left - 1]);
                    }
                if (!go_on(std::exchange(work_, 0)))
                    return false;
            }
        }
        return true;
    }

private:
    // What a segment adds to any label. `to` kinds come from the routes that start in it. `from`
    // kinds, like the last two members, come from `around`, and are per unit of it.
    struct Hop {
        int start;
        RingLabel fresh;
        std::array<double, 2> lost_around{};
        std::array<double, 2> ends_and_starts{}; // carried, of routes that end, then start, in it
    };

    // What lies past one position.
    struct Remainder {
        std::vector<std::vector<double>> least; // by converters left and kind: the blocking met
        std::vector<double> most;               // by kind, in any placement below the goal
        std::vector<double> rest;               // by converters left: the least that the rest lose
        std::array<double, 2> around{};         // the traffic of that kind
    };

    // The kinds are laid out from the far end, so a label holds only those that it needs.
    static int around(int way) { return way; }
    [[nodiscard]] int to(int way, int d) const { return 2 + (4 * (n_ - d)) + way; }
    [[nodiscard]] int from(int way, int s) const { return to(way, s) + 2; }
    [[nodiscard]] int kinds(int position) const { return from(1, position) + 1; }

    Hop hop_between(int a, int b) {
        Hop hop{.start = a, .fresh = {.open = std::vector<double>(kinds(b)), .position = b}};
        for (int way = 0; way < 2; ++way) {
            const auto& [share, blocked] = ring_.ways[way];
            hop.lost_around[way] = ahead_[b].around[way] * blocked[a][b];
            for (int s = a; s < b; ++s) {
                for (int d = a + 1; d < s; ++d) {
                    const double both = either(blocked[a][d], blocked[s][b]);
                    hop.lost_around[way] += share[s][d] * both;
                    hop.ends_and_starts[way] += share[s][d] * (1 - both);
                }
                double lost = 0;
                for (int d = s + 1; d <= n_; ++d)
                    lost += share[s][d] * blocked[s][std::min(d, b)];
                hop.fresh.lost += lost;
                for (int d = b + 1; d <= n_; ++d)
                    hop.fresh.open[to(way, d)] += share[s][d] * (1 - blocked[s][b]);
            }
            for (int s = b; s < n_; ++s) {
                double lost = 0;
                double carried = 0;
                for (int d = a + 1; d <= b; ++d) {
                    lost += share[s][d] * blocked[a][d];
                    carried += share[s][d] * (1 - blocked[a][d]);
                }
                hop.lost_around[way] += lost;
                hop.fresh.open[from(way, s)] = carried;
            }
        }
        work_ += 6.0 * (b - a) * (n_ - a);
        return hop;
    }

    RingLabel& extend(const RingLabel& label, const Hop& hop, RingLabel& next) {
        const int a = hop.start;
        const int b = next.position = hop.fresh.position;
        double lost = label.lost + hop.fresh.lost;
        next.open.assign(kinds(b), 0);
        for (int way = 0; way < 2; ++way) {
            const SquareMatrix& blocked = ring_.ways[way].blocked;
            const double whole = blocked[a][b];
            const double so_far = label.open[around(way)];
            double to_origin = so_far * hop.ends_and_starts[way];
            double passing = 0;
            for (int at = a; at < b; ++at) {
                lost += (label.open[to(way, at + 1)] * blocked[a][at + 1]) +
                        (label.open[from(way, at)] * blocked[at][b]);
                to_origin += label.open[from(way, at)] * (1 - blocked[at][b]);
            }
            for (int at = b; at < n_; ++at) {
                const int ending = to(way, at + 1);
                const int starting = from(way, at);
                passing += label.open[ending];
                next.open[ending] = (label.open[ending] * (1 - whole)) + hop.fresh.open[ending];
                next.open[starting] = label.open[starting] + (so_far * hop.fresh.open[starting]);
            }
            lost += (passing * whole) + (so_far * hop.lost_around[way]);
            next.open[to(way, n_)] += to_origin;
            next.open[around(way)] = so_far * (1 - whole);
        }
        next.lost = lost;
        work_ += 2.0 * kinds(a);
        return next;
    }

    // The least blocking comes from letting each route choose its own converters.
    bool bound_open_calls(const std::function<bool(double)>& go_on) {
        std::array<SquareMatrix, 2> best{ring_.ways[0].blocked, ring_.ways[1].blocked};
        for (int left = 0; left <= k_; ++left) {
            for (int way = 0; way < 2 && left > 0; ++way)
                for (int a = 0; a < n_; ++a) // the rows past a still have one converter fewer
                    for (int split = a + 1; split < n_; ++split) {
                        const double before = ring_.ways[way].blocked[a][split];
                        const double* after = best[way][split];
                        double* row = best[way][a];
                        for (int b = allowed_[split] != 0 ? split + 1 : n_ + 1; b <= n_; ++b)
                            row[b] = std::min(row[b], either(before, after[b]));
                    }
            for (int c = 0; c < n_; ++c)
                if (allowed_[c] != 0)
                    ahead_[c].least.push_back(met_past(c, best));
            if (!go_on(std::pow(n_, 3)))
                return false;
        }
        for (int c = 0; c < n_; ++c)
            if (allowed_[c] != 0)
                bound_from_above(c);
        return true;
    }

    // By kind of call open at c: the blocking that it meets, given that of each stretch.
    [[nodiscard]] std::vector<double> met_past(int c,
                                               const std::array<SquareMatrix, 2>& blocked) const {
        std::vector<double> met(kinds(c));
        for (int way = 0; way < 2; ++way)
            for (int s = c; s < n_; ++s) {
                met[to(way, s + 1)] = blocked[way][c][s + 1];
                const double last_part = met[from(way, s)] = blocked[way][s][n_];
                double lost = 0;
                for (int d = c + 1; d < s; ++d)
                    lost += ring_.ways[way].share[s][d] * either(blocked[way][c][d], last_part);
                met[around(way)] += lost;
            }
        return met;
    }

    // A kind meets the most with no further converter. But a placement below the goal loses less
    // than the goal on either side of c, so it has open ≥ traffic − goal and met ≤ goal / open.
    // At light load that is far less, and lets one label beat nearly all others.
    void bound_from_above(int c) {
        Remainder& ahead = ahead_[c];
        std::vector<double> traffic(kinds(c));
        for (int way = 0; way < 2; ++way) {
            for (int s = 0; s < n_; ++s)
                for (int d = 1; d <= n_; ++d) {
                    const double share = ring_.ways[way].share[s][d];
                    if (s < c && (d > c || d < s))
                        traffic[to(way, d < s ? n_ : d)] += share;
                    else if (d < s)
                        (d > c ? ahead.around[way] : traffic[from(way, s)]) += share;
                }
            traffic[around(way)] = ahead.around[way];
        }
        ahead.most = ahead.least[0];
        for (int kind = 0; kind < kinds(c); ++kind)
            if (const double open = traffic[kind] - blocking; open > blocking) {
                const double scale = kind <= around(1) ? traffic[kind] : 1;
                ahead.most[kind] = std::min(ahead.most[kind], scale * blocking / open);
            }
    }

    // The routes that start in each segment choose the converters after it for themselves.
    bool bound_the_rest(const std::function<bool(double)>& go_on) {
        for (int a = n_ - 1; a >= 0; --a) {
            std::vector<double>& rest = ahead_[a].rest;
            rest.assign(k_ + 1, infinity);
            for (int b = a + 1; b <= n_ && allowed_[a] != 0; ++b) {
                if (allowed_[b] == 0)
                    continue;
                RingLabel fresh = hop_between(a, b).fresh;
                for (int s = b; s < n_; ++s) // these count under `around`
                    fresh.open[from(0, s)] = fresh.open[from(1, s)] = 0;
                for (int left = b == n_ ? 0 : 1; left <= k_; ++left)
                    rest[left] =
                        std::min(rest[left], b == n_ ? fresh.lost : at_best(fresh, left - 1));
            }
            if (!go_on(std::exchange(work_, 0)))
                return false;
        }
        return true;
    }

    double total(const RingLabel& label, const std::vector<double>& met) {
        work_ += static_cast<double>(met.size());
        return label.lost + std::transform_reduce(met.begin(), met.end(), label.open.begin(), 0.0);
    }

    double at_best(const RingLabel& label, int left) {
        const Remainder& ahead = ahead_[label.position];
        return total(label, ahead.least[left]) + ahead.rest[left];
    }

    // Whether one label is within `slack` of another even if each kind meets the worst for it.
    bool beats(const RingLabel& one, const RingLabel& other, int left, double slack) {
        if (one.at_best > other.at_best + slack || one.at_worst > other.at_worst + slack)
            return false;
        const Remainder& ahead = ahead_[one.position];
        double excess = one.lost - other.lost;
        for (std::size_t kind = 0; kind < ahead.most.size(); ++kind) {
            const double more = one.open[kind] - other.open[kind];
            excess += more * (more > 0 ? ahead.most[kind] : ahead.least[left][kind]);
        }
        work_ += static_cast<double>(ahead.most.size());
        return excess <= slack;
    }

    void admit(RingLabel& label, int left, std::vector<RingLabel>& front) {
        label.at_best = at_best(label, left);
        if (label.at_best >= blocking)
            return;
        label.at_worst = total(label, ahead_[label.position].most);
        work_ += 2 * static_cast<double>(front.size());
        // On an even ring many labels differ by rounding alone, and one of them is enough.
        const double slack = 1e-13 * label.at_best;
        for (const RingLabel& old : front)
            if (beats(old, label, left, slack))
                return;
        std::erase_if(front, [&](const RingLabel& old) { return beats(label, old, left, 0); });
        front.push_back(label);
    }

    void finish(const RingLabel& label) {
        if (label.lost >= blocking)
            return;
        blocking = label.lost;
        positions.clear();
        for (int at = label.parent; at > 0; at = trail_[at].second)
            positions.push_back(trail_[at].first);
    }

    OpenRing ring_;
    int n_;
    int k_;
    std::vector<char> allowed_;
    std::vector<Remainder> ahead_;           // by position
    std::vector<std::pair<int, int>> trail_; // the position and parent of each label extended
    double work_ = 0;
};

} // namespace

std::optional<Placement> solve_ring(const Model& model, const Candidates& candidates, int k,
                                    double goal, double most_work, Control& control) {
    require(k >= 1 && k < candidates.size(), "k out of range");
    require(goal >= 0 && most_work >= 0, "the goal and the work must not be negative");
    const Routes& routes = model.routes();
    const std::vector<int> order = ring_order(routes);
    const int n = static_cast<int>(order.size());
    if (n == 0)
        return std::nullopt;

    // A chain is open already. A ring is opened at each candidate in turn, as its first converter.
    const bool is_chain =
        std::none_of(routes.links().begin(), routes.links().end(), [&](Link link) {
            return std::minmax(link.source, link.target) ==
                   std::minmax(order.front(), order.back());
        });
    std::vector<int> origins;
    for (int at = 0; at < n; ++at)
        if (is_chain ? at == 0 : candidates.candidate_at(order[at]) >= 0)
            origins.push_back(at);
    if (static_cast<double>(origins.size()) * std::pow(n, 3) * k > most_work)
        return std::nullopt;

    std::vector<std::pair<double, Placement>> found(origins.size(), {goal, {}});
    std::atomic<long long> work = 0; // whether it passes the limit does not depend on the threads
    std::atomic<std::size_t> finished = 0;
    parallel_for(origins.size(), control, [&](std::size_t index, int) {
        if (static_cast<double>(work) > most_work)
            return;
        const int origin = origins[index];
        std::vector<char> allowed(n);
        for (int at = 0; origin + at < n; ++at)
            allowed[at] = candidates.candidate_at(order[origin + at]) >= 0 ? 1 : 0;
        RingSweep sweep(OpenRing(model, candidates, order, origin), allowed, is_chain ? k : k - 1,
                        goal);
        if (!sweep.run([&](double steps) {
                return static_cast<double>(work += std::llround(steps)) <= most_work &&
                       !control.stopped();
            }))
            return;
        ++finished;
        if (sweep.blocking >= goal)
            return;
        if (!is_chain)
            sweep.positions.push_back(0);
        found[index].first = sweep.blocking;
        for (const int at : sweep.positions)
            found[index].second.push_back(candidates.candidate_at(order[origin + at]));
    });
    if (finished < origins.size())
        return std::nullopt;
    return std::min_element(found.begin(), found.end())->second;
}

} // namespace waveplace
