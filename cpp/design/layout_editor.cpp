#include "design/layout_editor.h"

#include "design/tuning.h"

#include <algorithm>
#include <utility>

namespace waveplace::design {

LayoutEditor::LayoutEditor(const Problem& problem)
    : problem_(problem), layout_(problem), graph_(problem),
      lifted_at_(problem.services().size(), -1), best_score_(layout_.score()),
      is_changed_(lifted_at_.size()) {
    for (int service = 0; service < std::ssize(lifted_at_); ++service)
        best_.push_back(layout_.circuit(service));
}

void LayoutEditor::set_prices(std::vector<double> prices, Control& control) {
    for (double& price : prices)
        price += tuning::slot_trifle * problem_.unit_cost();
    graph_.set_prices(prices, control);
    slot_cost_ = 0;
    for (int service = 0; service < std::ssize(best_); ++service)
        for (const Lightpath& lightpath : layout_.circuit(service))
            slot_cost_ += slot_cost(lightpath);
}

void LayoutEditor::set_softness(Softness softness) {
    softness_ = softness;
    layout_.set_softness(softness.spares);
}

double LayoutEditor::slot_cost(const Lightpath& lightpath) const {
    double sum = 0;
    for (const Segment& segment : lightpath.segments)
        for (const int link : segment.links)
            sum += problem_.modes()[segment.mode].slots * graph_.prices()[link];
    return lightpath.cut == intact ? sum : tuning::restoration_slots * sum;
}

double LayoutEditor::site_share(int regenerated) const {
    return regenerated == 0 ? 0 : regenerated / (regenerated + softness_.sites);
}

double LayoutEditor::energy() const {
    double sum = layout_.transceivers().soft_cost() + slot_cost_;
    for (const int site : layout_.sites())
        sum += problem_.site_price(site) * site_share(layout_.regenerated(site));
    return sum;
}

double LayoutEditor::energy_of(int service) const {
    const Lightpath& working = layout_.circuit(service).front();
    double sum = slot_cost(working);
    for (const Segment& segment : working.segments)
        sum += problem_.modes()[segment.mode].cost(0);
    return sum;
}

double LayoutEditor::marginal_site_cost(int node) const {
    const int count = layout_.regenerated(node);
    return problem_.site_price(node) * (site_share(count + 1) - site_share(count));
}

bool LayoutEditor::is_complete(int service) const {
    const Circuit& circuit = layout_.circuit(service);
    return !circuit.empty() && lacking(problem_, service, circuit) == 0;
}

void LayoutEditor::begin(double allowance) {
    most_shortfall_ = layout_.shortfall();
    most_energy_ = energy() + allowance;
    has_exposed_ = false;
}

void LayoutEditor::add(int service, Lightpath lightpath) {
    slot_cost_ += slot_cost(lightpath);
    layout_.add(service, std::move(lightpath));
    work_ += 10;
}

// The others go with the working lightpath.
void LayoutEditor::take(int service, const std::function<bool(const Lightpath&)>& picks) {
    const Circuit& circuit = layout_.circuit(service);
    const std::size_t live = problem_.live(service).size();
    const bool takes_all = live == 0 && !circuit.empty() && picks(circuit.front());
    for (std::size_t at = circuit.size(); at-- > live;)
        if (takes_all || picks(circuit[at]))
            slot_cost_ -= slot_cost(layout_.remove(service, at));
}

void LayoutEditor::note_lifted(int service) {
    has_exposed_ |= !layout_.circuit(service).empty() && !is_complete(service);
    lifted_at_[service] = static_cast<int>(lifted_.size());
    lifted_.push_back({service, layout_.circuit(service)});
    waiting_.push_back(service);
    work_ += 2 * std::ssize(layout_.circuit(service));
}

void LayoutEditor::lift(int service) {
    if (is_lifted(service))
        return;
    note_lifted(service);
    take(service, [](const Lightpath&) { return true; });
}

void LayoutEditor::lift_restoration(int service, int cut) {
    if (!is_lifted(service))
        note_lifted(service);
    else if (std::find(waiting_.begin(), waiting_.end(), service) == waiting_.end())
        waiting_.push_back(service);
    take(service, [&](const Lightpath& lightpath) { return lightpath.cut == cut; });
}

bool LayoutEditor::end() {
    const auto order = layout_.shortfall() <=> most_shortfall_;
    if (order < 0 || (order == 0 && room() >= 0)) {
        keep();
        return true;
    }
    const auto lacks = [](const Circuit& circuit, const Lightpath& lightpath) {
        return std::find(circuit.begin(), circuit.end(), lightpath) == circuit.end();
    };
    for (const Lifted& lifted : lifted_)
        take(lifted.service, [&](const Lightpath& now) { return lacks(lifted.circuit, now); });
    for (Lifted& lifted : lifted_)
        for (Lightpath& lightpath : lifted.circuit)
            if (lacks(layout_.circuit(lifted.service), lightpath))
                add(lifted.service, std::move(lightpath));
    forget_move();
    return false;
}

void LayoutEditor::forget_move() {
    for (const Lifted& lifted : lifted_)
        lifted_at_[lifted.service] = -1;
    lifted_.clear();
    waiting_.clear();
}

void LayoutEditor::keep() {
    for (const Lifted& lifted : lifted_)
        if (std::exchange(is_changed_[lifted.service], 1) == 0)
            changed_.push_back(lifted.service);
    forget_move();
    if (!layout_.score().beats(best_score_))
        return;
    best_score_ = layout_.score();
    for (const int service : std::exchange(changed_, {})) {
        best_[service] = layout_.circuit(service);
        is_changed_[service] = 0;
    }
}

} // namespace waveplace::design
