#pragma once

#include "model/model.h"

#include <span>
#include <vector>

namespace waveplace {

// The chosen candidates, as indices into a search's candidates.
using Placement = std::vector<int>;

// Where a search may put converters, and where some already are.
class Candidates {
public:
    Candidates(int nodes, std::vector<int> positions, std::span<const int> installed);

    [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }
    [[nodiscard]] int node(int candidate) const { return positions_[candidate]; }
    // -1 for a node that is not a candidate.
    [[nodiscard]] int candidate_at(int node) const { return candidate_at_[node]; }
    [[nodiscard]] bool is_installed(int node) const { return installed_[node] != 0; }

    // The installed converters and the chosen ones.
    [[nodiscard]] Converters converters(std::span<const int> chosen) const;

private:
    std::vector<int> positions_;
    std::vector<int> candidate_at_;
    Converters installed_;
};

// One route as a search sees it. Its stops are its source (0), the candidates on its way
// (1 to size) and its destination (size + 1).
class RouteStops {
public:
    RouteStops(const Model& model, const Candidates& candidates)
        : model_(&model), candidates_(&candidates) {}

    // Moves to the route that starts at this step.
    void follow(const Tree& tree, int start);
    // Makes blocking() valid for that route.
    void measure();

    [[nodiscard]] int size() const { return static_cast<int>(passed_.size()); }
    [[nodiscard]] const std::vector<int>& candidates() const { return passed_; }
    // The links from the first candidate to the last.
    [[nodiscard]] std::span<const int> inner_links() const;
    // From one stop to a later one, with only the installed converters in between.
    [[nodiscard]] double blocking(int from, int to) const {
        return blocking_[(from * hops_to_.size()) + to];
    }

private:
    const Model* model_;
    const Candidates* candidates_;
    std::vector<int> links_;
    std::vector<int> passed_;
    std::vector<int> hops_to_; // by stop
    std::vector<double> blocking_;
};

// By number of candidates passed: how many routes pass that many.
std::vector<double> count_routes_by_stops(const Routes& routes, const Candidates& candidates);

} // namespace waveplace
