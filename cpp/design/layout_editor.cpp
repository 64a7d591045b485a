#include "design/layout_editor.h"

#include "design/slot_choice.h"
#include "design/tuning.h"

#include <utility>

namespace waveplace::design {

LayoutEditor::LayoutEditor(const Problem& problem, Rng rng)
    : problem_(problem), rng_(rng), layout_(problem), empty_(problem), graph_(problem),
      search_(problem, graph_), grudges_(problem.services().size()), is_lifted_(grudges_.size()),
      best_(grudges_.size()), best_score_(layout_.score()), is_changed_(grudges_.size()) {}

void LayoutEditor::set_prices(std::vector<double> prices, Control& control) {
    for (double& price : prices)
        price += tuning::slot_trifle * problem_.unit_cost();
    graph_.set_prices(prices, control);
    slot_cost_ = 0;
    for (int service = 0; service < std::ssize(best_); ++service)
        slot_cost_ += slot_cost(layout_.circuit(service));
}

double LayoutEditor::slot_cost(const Circuit& circuit) const {
    double sum = 0;
    for (const Lightpath& lightpath : circuit)
        for (const Segment& segment : lightpath.segments)
            for (const int link : segment.links)
                sum += problem_.modes()[segment.mode].slots * graph_.prices()[link];
    return sum;
}

double LayoutEditor::energy_of(int service) const {
    double sum = slot_cost(layout_.circuit(service));
    for (const Lightpath& lightpath : layout_.circuit(service))
        for (const Segment& segment : lightpath.segments)
            sum += problem_.modes()[segment.mode].cost(0);
    return sum;
}

double LayoutEditor::energy() const {
    const Score score = layout_.score();
    return score.cost + (score.sites * tuning::site_trifle * problem_.unit_cost()) + slot_cost_;
}

std::optional<Lightpath> LayoutEditor::find(LightpathSearch::Query query, Stops& stops) {
    query.most_ways = hurries_ ? tuning::hurried_ways : tuning::most_ways;
    return search_.find(query, stops);
}

bool LayoutEditor::fits_alone(int service, Stops& stops) {
    return find({service, &empty_.spectrum()}, stops).has_value();
}

void LayoutEditor::begin(double allowance) {
    most_unplaced_ = layout_.unplaced();
    most_energy_ = energy() + allowance;
}

Circuit LayoutEditor::take(int service) {
    slot_cost_ -= slot_cost(layout_.circuit(service));
    return layout_.remove(service);
}

void LayoutEditor::put(int service, Circuit circuit) {
    slot_cost_ += slot_cost(circuit);
    layout_.add(service, std::move(circuit));
    work_ += 10;
}

void LayoutEditor::lift(int service) {
    if (std::exchange(is_lifted_[service], 1) != 0)
        return;
    lifted_.push_back({service, take(service)});
    waiting_.push_back(service);
}

bool LayoutEditor::place(int service, Stops& stops, double limit, Bias bias) {
    auto found = find({service, &layout_.spectrum(), limit, bias}, stops);
    if (!found)
        return false;
    for (Segment& segment : found->segments)
        layout_.tune(segment, snuggest_slot(problem_, layout_, segment));
    put(service, {std::move(*found)});
    return true;
}

bool LayoutEditor::force(int service, Stops& stops, double limit, Bias bias) {
    auto found = search_.find({service, &empty_.spectrum(), limit, bias}, stops);
    if (!found)
        return false;
    const auto harm = [&](int owner) {
        return is_lifted_[owner] != 0 ? infinity : 1 + (tuning::grudge * grudges_[owner]);
    };
    for (Segment& segment : found->segments) {
        const Eviction eviction = least_eviction(problem_, layout_, segment, harm, rng_);
        work_ += std::ssize(segment.links) * problem_.capacity(segment.links.front()) / 25;
        if (eviction.first_slot < 0)
            return false;
        for (const int evicted : eviction.services)
            lift(evicted);
        layout_.tune(segment, eviction.first_slot);
    }
    put(service, {std::move(*found)});
    return true;
}

void LayoutEditor::note_ease(int service, bool was_easy) {
    grudges_[service] += tuning::grudge_rate * ((was_easy ? 0 : 1) - grudges_[service]);
}

bool LayoutEditor::end() {
    if (spare_weight() > 0 || (spare_weight() == 0 && room() >= 0)) {
        keep();
        return true;
    }
    for (const Lifted& lifted : lifted_)
        take(lifted.service);
    for (Lifted& lifted : lifted_) {
        is_lifted_[lifted.service] = 0;
        put(lifted.service, std::move(lifted.circuit));
    }
    lifted_.clear();
    waiting_.clear();
    return false;
}

void LayoutEditor::keep() {
    for (const Lifted& lifted : lifted_) {
        is_lifted_[lifted.service] = 0;
        if (std::exchange(is_changed_[lifted.service], 1) == 0)
            changed_.push_back(lifted.service);
    }
    lifted_.clear();
    waiting_.clear();
    if (!layout_.score().beats(best_score_))
        return;
    best_score_ = layout_.score();
    for (const int service : std::exchange(changed_, {})) {
        best_[service] = layout_.circuit(service);
        is_changed_[service] = 0;
    }
}

} // namespace waveplace::design
