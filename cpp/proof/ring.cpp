#include "proof/ring.h"

#include "support/probability.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

// The nodes in their order along a chain or round a ring; empty for any other network.
std::vector<int> ring_order(const Routes& routes) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links())
        for (const auto& [from, to] : {std::pair(source, target), std::pair(target, source)}) {
            if (std::count(neighbours[from].begin(), neighbours[from].end(), to) == 0)
                neighbours[from].push_back(to);
            if (neighbours[from].size() > 2)
                return {};
        }
    const auto start =
        std::min_element(neighbours.begin(), neighbours.end(),
                         [](const auto& a, const auto& b) { return a.size() < b.size(); });
    std::vector<int> order;
    std::vector<char> seen(neighbours.size());
    for (int node = static_cast<int>(start - neighbours.begin()); seen[node] == 0;) {
        seen[node] = 1;
        order.push_back(node);
        for (const int next : neighbours[order.back()])
            if (seen[next] == 0)
                node = next;
    }
    return order.size() == neighbours.size() && order.size() > 2 ? order : std::vector<int>{};
}

class Square {
public:
    explicit Square(std::size_t size = 0) : size_(size), values_(size * size) {}

    double* operator[](std::size_t row) { return &values_[row * size_]; }
    const double* operator[](std::size_t row) const { return &values_[row * size_]; }

private:
    std::size_t size_;
    std::vector<double> values_;
};

// The ring cut open at one node, which is both position 0 and position n. The order of a route's
// segments does not matter, so the routes that go either way round are both read from low to high.
struct Line {
    struct Way {
        Square share; // [s][d]: of all traffic. If d < s, the route runs s..n and then 0..d
        Square clear; // [a][b]: that a call gets from a to b with no new converter between
    };

    Line(const Model& model, const Candidates& candidates, const std::vector<int>& order,
         int origin)
        : n(static_cast<int>(order.size())) {
        const Routes& routes = model.routes();
        const auto node_at = [&](int at) { return order[(origin + at) % n]; };
        std::vector<int> position(n);
        for (int at = 0; at < n; ++at)
            position[node_at(at)] = at;
        const auto way_of = [&](Link link) {
            return node_at(position[link.source] + 1) == link.target ? 0 : 1;
        };

        ways.fill({Square(n + 1), Square(n + 1)});
        std::array<std::vector<int>, 2> link_after;
        link_after.fill(std::vector<int>(n, -1));
        for (int index = 0; index < std::ssize(routes.links()); ++index) {
            const Link link = routes.links()[index];
            const int way = way_of(link);
            link_after[way][position[way == 0 ? link.source : link.target]] = index;
        }
        for (int way = 0; way < 2; ++way)
            for (int from = 0; from < n; ++from) {
                double behind = 1;
                Segment segment;
                for (int at = from; at < n && link_after[way][at] >= 0; ++at) {
                    if (candidates.is_installed(node_at(at)))
                        behind *= 1 - model.segment_blocking(std::exchange(segment, {}));
                    segment = model.extended(segment, link_after[way][at]);
                    ways[way].clear[from][at + 1] = behind * (1 - model.segment_blocking(segment));
                }
            }
        for (int destination = 0; destination < n; ++destination)
            for (const Step& step : routes.trees()[destination])
                if (step.traffic > 0) {
                    const Link link = routes.links()[step.link];
                    const int way = way_of(link);
                    const std::array ends{position[link.source], position[destination]};
                    const int end = ends[1 - way] == 0 ? n : ends[1 - way];
                    ways[way].share[ends[way]][end] += step.traffic / routes.total_traffic();
                }
    }

    int n;
    std::array<Way, 2> ways;
};

// All that matters about the converters up to some position c. The share of calls that succeed is
//   carried + Σ open[i] · (the chance of getting through what lies past c, for calls of kind i)
//           + what the routes that lie wholly past c carry.
// For each way round, the kinds of open call are:
//   to(d):   those that have come as far as c, and end at d;
//   from(s): those that start at s ≥ c and cross the origin, and whose part after it is clear;
//   around:  those that cross the origin and pass c too. This holds the chance of 0..c alone.
struct Label {
    double carried = 0;
    std::vector<double> open;
    int position = 0;
    int parent = -1;
    double most = 0, least = 0; // carried in the end: with the converters left, and with none
};

// Places converters from the origin onwards. At each position and for each number of converters
// left, it keeps only the labels that may yet reach the goal, and that no other label beats.
class Sweep {
public:
    // `allowed` tells, by position, where a converter may go.
    Sweep(Line line, std::vector<char> allowed, int k)
        : line_(std::move(line)), n_(line_.n), k_(k), allowed_(std::move(allowed)),
          best_open_(n_ + 1), best_rest_(n_ + 1, std::vector<double>(k + 1)) {
        allowed_.front() = 1;
        allowed_.push_back(1);
    }

    double carried = 0; // by the best placement found
    std::vector<int> positions;

    // Returns false if `go_on`, which is told of the work as it is done, says to stop.
    template <class GoOn>
    bool run(double goal, GoOn go_on) {
        if (!look_ahead(go_on))
            return false;
        carried = goal;
        // By position and converters left.
        std::vector fronts(n_ + 1, std::vector<std::vector<Label>>(k_ + 1));
        Label next{.open = std::vector<double>(kinds(0))};
        next.open[around(0)] = next.open[around(1)] = 1;
        fronts[0][k_].push_back(next);
        std::vector<std::pair<int, int>> trail; // the position and parent of each extended label
        for (int from = 0; from < n_; ++from) {
            const auto here = std::move(fronts[from]);
            const int first = static_cast<int>(trail.size());
            for (const auto& front : here)
                for (const Label& label : front)
                    trail.emplace_back(from, label.parent);
            for (int to = from + 1; to <= n_ && first < std::ssize(trail); ++to) {
                if (allowed_[to] == 0)
                    continue;
                const Hop hop = hop_between(from, to);
                next.parent = first - 1;
                for (int left = 0; left <= k_; ++left)
                    for (const Label& label : here[left]) {
                        ++next.parent;
                        if ((left == 0) != (to == n_))
                            continue;
                        extend(label, hop, next);
                        if (to == n_ && next.carried > carried) {
                            carried = next.carried;
                            positions.clear();
                            for (int at = next.parent; at > 0; at = trail[at].second)
                                positions.push_back(trail[at].first);
                        } else if (to < n_) {
                            admit(next, left - 1, fronts[to][left - 1]);
                        }
                    }
                if (!go_on(std::exchange(work_, 0)))
                    return false;
            }
        }
        return true;
    }

private:
    // What one segment adds whatever came before it.
    struct Hop {
        int start;
        Label fresh; // of the routes that start in it, and per unit of `around`, those that end
        std::array<double, 2> both{}; // per unit of `around`: the routes that end, then start in it
    };

    // The kinds are laid out from the far end, so a label holds only those that it needs.
    static int around(int way) { return way; }
    [[nodiscard]] int to(int way, int d) const { return 2 + (4 * (n_ - d)) + way; }
    [[nodiscard]] int from(int way, int s) const { return to(way, s) + 2; }
    [[nodiscard]] int kinds(int position) const { return from(1, position) + 1; }

    Hop hop_between(int a, int b) {
        Hop hop{.start = a, .fresh = {.open = std::vector<double>(kinds(b)), .position = b}};
        for (int way = 0; way < 2; ++way) {
            const auto& [share, clear] = line_.ways[way];
            for (int s = a; s < b; ++s) {
                for (int d = a + 1; d < s; ++d)
                    hop.both[way] += share[s][d] * clear[a][d] * clear[s][b];
                for (int d = s + 1; d <= b; ++d)
                    hop.fresh.carried += share[s][d] * clear[s][d];
                for (int d = b + 1; d <= n_; ++d)
                    hop.fresh.open[to(way, d)] += share[s][d] * clear[s][b];
            }
            for (int s = b; s < n_; ++s)
                for (int d = a + 1; d <= b; ++d)
                    hop.fresh.open[from(way, s)] += share[s][d] * clear[a][d];
        }
        work_ += 4.0 * (b - a) * (n_ - a);
        return hop;
    }

    void extend(const Label& label, const Hop& hop, Label& next) {
        const int a = hop.start;
        const int b = next.position = hop.fresh.position;
        next.carried = label.carried + hop.fresh.carried;
        next.open.assign(kinds(b), 0);
        for (int way = 0; way < 2; ++way) {
            const Square& clear = line_.ways[way].clear;
            const double so_far = label.open[around(way)];
            double to_origin = so_far * hop.both[way];
            for (int at = a; at < b; ++at) {
                next.carried += label.open[to(way, at + 1)] * clear[a][at + 1];
                to_origin += label.open[from(way, at)] * clear[at][b];
            }
            for (int at = b; at < n_; ++at) {
                const int ending = to(way, at + 1);
                const int starting = from(way, at);
                next.open[ending] = (label.open[ending] * clear[a][b]) + hop.fresh.open[ending];
                next.open[starting] = label.open[starting] + (so_far * hop.fresh.open[starting]);
            }
            (b == n_ ? next.carried : next.open[to(way, n_)]) += to_origin;
            next.open[around(way)] = so_far * clear[a][b];
        }
        work_ += 2.0 * kinds(a);
    }

    // Bounds what lies past each position, by letting each route choose its own converters.
    template <class GoOn>
    bool look_ahead(GoOn go_on) {
        std::array<Square, 2> best{line_.ways[0].clear, line_.ways[1].clear};
        for (int left = 0; left <= k_; ++left) {
            for (int way = 0; way < 2 && left > 0; ++way)
                for (int a = 0; a < n_; ++a) // rows past a still have one converter fewer
                    for (int cut = a + 1; cut < n_; ++cut)
                        for (int b = cut + 1; b <= n_ && allowed_[cut] != 0; ++b)
                            best[way][a][b] = std::max(
                                best[way][a][b], line_.ways[way].clear[a][cut] * best[way][cut][b]);
            for (int at = 0; at < n_; ++at)
                best_open_[at].push_back(chances(at, best));
            if (!go_on(std::pow(n_, 3)))
                return false;
        }
        for (int a = n_ - 1; a >= 0; --a) {
            for (int b = a + 1; b <= n_ && allowed_[a] != 0; ++b) {
                if (allowed_[b] == 0)
                    continue;
                Label fresh = hop_between(a, b).fresh;
                for (int s = b; s < n_; ++s) // these count under `around`
                    fresh.open[from(0, s)] = fresh.open[from(1, s)] = 0;
                for (int left = b == n_ ? 0 : 1; left <= k_; ++left)
                    best_rest_[a][left] = std::max(
                        best_rest_[a][left], b == n_ ? fresh.carried : at_best(fresh, left - 1));
            }
            if (!go_on(std::exchange(work_, 0)))
                return false;
        }
        return true;
    }

    // By kind of call open at c: its chance, given the chance of each stretch.
    [[nodiscard]] std::vector<double> chances(int c, const std::array<Square, 2>& clear) const {
        std::vector<double> chance(kinds(c));
        for (int way = 0; way < 2; ++way)
            for (int s = c; s < n_; ++s) {
                chance[to(way, s + 1)] = clear[way][c][s + 1];
                chance[from(way, s)] = clear[way][s][n_];
                for (int d = c + 1; d < s; ++d)
                    chance[around(way)] +=
                        line_.ways[way].share[s][d] * clear[way][c][d] * clear[way][s][n_];
            }
        return chance;
    }

    double at_best(const Label& label, int left) {
        const std::vector<double>& chance = best_open_[label.position][left];
        double sum = label.carried + best_rest_[label.position][left];
        for (std::size_t kind = 0; kind < chance.size(); ++kind)
            sum += label.open[kind] * chance[kind];
        work_ += static_cast<double>(chance.size());
        return sum;
    }

    // Whether one label does as well as another even if each kind's chance is the worst for it.
    bool beats(const Label& one, const Label& other, int left) {
        if (one.most < other.most || one.least < other.least)
            return false;
        const std::vector<double>& most = best_open_[one.position][left];
        const std::vector<double>& least = best_open_[one.position][0];
        double lead = one.carried - other.carried;
        for (std::size_t kind = 0; kind < most.size(); ++kind) {
            const double more = one.open[kind] - other.open[kind];
            lead += std::min(more * most[kind], more * least[kind]);
        }
        work_ += static_cast<double>(most.size());
        return lead >= 0;
    }

    void admit(Label& label, int left, std::vector<Label>& front) {
        label.most = at_best(label, left);
        if (label.most <= carried)
            return;
        label.least = at_best(label, 0);
        work_ += 2 * static_cast<double>(front.size());
        if (std::any_of(front.begin(), front.end(),
                        [&](const Label& old) { return beats(old, label, left); }))
            return;
        std::erase_if(front, [&](const Label& old) { return beats(label, old, left); });
        front.push_back(label);
    }

    Line line_;
    int n_;
    int k_;
    std::vector<char> allowed_;
    // By position and converters left: the best chance of each kind of open call, and the most
    // that the routes wholly past that position can carry.
    std::vector<std::vector<std::vector<double>>> best_open_;
    std::vector<std::vector<double>> best_rest_;
    double work_ = 0;
};

} // namespace

std::optional<Placement> solve_ring(const Model& model, const Candidates& candidates, int k,
                                    double goal, double most_work, Control& control) {
    require(k >= 1 && k < candidates.size(), "k out of range");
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

    std::vector<std::pair<double, Placement>> found(origins.size());
    std::atomic<long long> work = 0; // whether it passes the limit does not depend on the threads
    std::atomic<std::size_t> finished = 0;
    parallel_for(origins.size(), control, [&](std::size_t index, int) {
        const int origin = origins[index];
        std::vector<char> allowed(n);
        for (int at = 0; origin + at < n; ++at)
            allowed[at] = candidates.candidate_at(order[origin + at]) >= 0 ? 1 : 0;
        Sweep sweep(Line(model, candidates, order, origin), allowed, is_chain ? k : k - 1);
        if (!sweep.run(1 - goal, [&](double steps) {
                return static_cast<double>(work += std::llround(steps)) <= most_work &&
                       !control.stopped();
            }))
            return;
        ++finished;
        if (sweep.carried <= 1 - goal)
            return;
        if (!is_chain)
            sweep.positions.push_back(0);
        found[index].first = sweep.carried;
        for (const int at : sweep.positions)
            found[index].second.push_back(candidates.candidate_at(order[origin + at]));
    });
    if (finished < origins.size())
        return std::nullopt;
    return std::max_element(found.begin(), found.end())->second;
}

} // namespace waveplace
