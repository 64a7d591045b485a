#include "design/layout_editor.h"

#include "design/slot_choice.h"
#include "design/tuning.h"

#include <algorithm>
#include <utility>

namespace waveplace::design {

LayoutEditor::LayoutEditor(const Problem& problem, Rng rng)
    : problem_(problem), rng_(rng), layout_(problem), empty_(problem), graph_(problem),
      search_(problem, graph_), marginal_(problem, graph_),
      end_prices_(problem.nodes() * problem.modes().size()), grudges_(problem.services().size()),
      is_lifted_(grudges_.size()), best_score_(layout_.score()), is_changed_(grudges_.size()) {
    for (int service = 0; service < std::ssize(grudges_); ++service)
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
    layout_.set_softness(softness.spares);
    site_softness_ = softness.sites;
}

double LayoutEditor::slot_cost(const Lightpath& lightpath) const {
    double sum = 0;
    for (const Segment& segment : lightpath.segments)
        for (const int link : segment.links)
            sum += problem_.modes()[segment.mode].slots * graph_.prices()[link];
    return lightpath.cut == intact ? sum : tuning::restoration_slots * sum;
}

double LayoutEditor::energy_of(int service) const {
    const Lightpath& working = layout_.circuit(service).front();
    double sum = slot_cost(working);
    for (const Segment& segment : working.segments)
        sum += problem_.modes()[segment.mode].cost(0);
    return sum;
}

double LayoutEditor::site_share(int regenerated) const {
    return regenerated == 0 ? 0 : regenerated / (regenerated + site_softness_);
}

double LayoutEditor::energy() const {
    double sum = layout_.transceivers().soft_cost() + slot_cost_;
    for (const int site : layout_.sites())
        sum += problem_.site_price(site) * site_share(layout_.regenerated(site));
    return sum;
}

bool LayoutEditor::is_complete(int service) const {
    const Circuit& circuit = layout_.circuit(service);
    return !circuit.empty() && lacking(problem_, service, circuit) == 0;
}

// The same stops, at what a lightpath of this service would add to the energy.
Stops& LayoutEditor::at_the_margin(int service, int cut, Stops& stops) {
    if (!problem_.restores() && !problem_.has_stock())
        return stops;
    const Service& ends = problem_.services()[service];
    // A dearer mode may spare the service its spares, which only a trial shows.
    const bool gambles =
        cut == intact && ends.protection == Protection::restore && rng_.chance(tuning::gambling);
    const auto price_ends = [&](int node) {
        for (const int mode : problem_.modes_of(problem_.tier_of(service))) {
            const double price = layout_.transceivers().marginal(cut, node, mode);
            const double trifle = tuning::spare_trifle * problem_.modes()[mode].price;
            end_prices_[(node * problem_.modes().size()) + mode] =
                gambles ? price * rng_.uniform() : price + trifle;
        }
        work_ += 1;
    };
    tolls_ = stops.tolls();
    for (const int node : problem_.candidates())
        if (tolls_[node] < infinity) {
            const int count = layout_.regenerated(node);
            if (site_softness_ > 0)
                tolls_[node] =
                    problem_.site_price(node) * (site_share(count + 1) - site_share(count));
            price_ends(node);
        }
    price_ends(ends.source);
    price_ends(ends.target);
    marginal_.set_tolls(tolls_);
    marginal_.set_prices(end_prices_, cut == intact ? 1 : tuning::restoration_slots);
    return marginal_;
}

std::optional<Lightpath> LayoutEditor::find(LightpathSearch::Query query, int cut, Stops& stops) {
    query.most_ways = hurries_ ? tuning::hurried_ways : tuning::most_ways;
    return search_.find(query, at_the_margin(query.service, cut, stops));
}

bool LayoutEditor::fits_alone(int service, Stops& stops) {
    return find({service, empty_.free_slots(intact)}, intact, stops).has_value();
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

void LayoutEditor::add_at_best_slots(int service, Lightpath lightpath) {
    for (Segment& segment : lightpath.segments)
        layout_.tune(segment, snuggest_slot(problem_, layout_, segment, lightpath.cut),
                     lightpath.cut);
    add(service, std::move(lightpath));
}

void LayoutEditor::take(int service, const std::function<bool(const Lightpath&)>& picks) {
    const Circuit& circuit = layout_.circuit(service);
    const std::size_t live = problem_.live(service).size();
    const bool takes_all = !picks || (live == 0 && !circuit.empty() && picks(circuit.front()));
    for (std::size_t at = circuit.size(); at-- > live;)
        if (takes_all || picks(circuit[at]))
            slot_cost_ -= slot_cost(layout_.remove(service, at));
}

// Leaves in place the lightpaths that the service has already.
void LayoutEditor::put(int service, Circuit circuit) {
    for (std::size_t at = layout_.circuit(service).size(); at < circuit.size(); ++at)
        add(service, std::move(circuit[at]));
}

void LayoutEditor::lift(int service, const std::function<bool(const Lightpath&)>& picks) {
    if (std::exchange(is_lifted_[service], 1) != 0)
        return;
    has_exposed_ |= !layout_.circuit(service).empty() && !is_complete(service);
    lifted_.push_back({service, layout_.circuit(service)});
    take(service, picks);
    waiting_.push_back(service);
}

void LayoutEditor::protect(int service, Stops& stops, double limit, Bias bias) {
    surcharges_.assign(bias.surcharges.begin(), bias.surcharges.end());
    surcharges_.resize(problem_.links());
    const Cuts& cuts = problem_.cuts();
    layout_.circuit(service).front().for_each_link([&](int taken) {
        for (const int link : cuts.links(cuts.of(taken)))
            surcharges_[link] = cuts.is_bridge(taken) ? surcharges_[link] : infinity;
    });
    if (auto found =
            find({service, layout_.free_slots(intact), limit, {surcharges_, bias.barred_modes}},
                 intact, stops)) {
        found->role = Role::backup;
        add_at_best_slots(service, std::move(*found));
    }
}

void LayoutEditor::restore(int service, Stops& stops, double limit, Bias bias) {
    const Cuts& cuts = problem_.cuts();
    std::vector<int> open;
    layout_.circuit(service).front().for_each_link([&](int link) {
        if (!cuts.is_bridge(link))
            open.push_back(cuts.of(link));
    });
    for (const Lightpath& lightpath : layout_.circuit(service))
        std::erase(open, lightpath.cut);
    rng_.shuffle(open);
    const double most = energy() + limit;
    for (const int cut : open) {
        surcharges_.assign(bias.surcharges.begin(), bias.surcharges.end());
        surcharges_.resize(problem_.links());
        for (double& surcharge : surcharges_)
            surcharge *= tuning::restoration_slots;
        for (const int link : cuts.links(cut))
            surcharges_[link] = infinity;
        const double left = most - energy() + (tuning::leeway * problem_.unit_cost());
        auto found = find({service, layout_.free_slots(cut), left, {surcharges_}}, cut, stops);
        if (found)
            add_at_best_slots(service, {std::move(found->segments), Role::restoration, cut});
        else if (limit < infinity)
            return;
    }
}

bool LayoutEditor::place(int service, Stops& stops, double limit, Bias bias) {
    const double before = limit < infinity && problem_.protects() ? energy() : 0;
    if (layout_.circuit(service).empty()) {
        auto found = find({service, layout_.free_slots(intact), limit, bias}, intact, stops);
        if (!found)
            return false;
        add_at_best_slots(service, std::move(*found));
    }
    if (is_complete(service))
        return true;
    limit -= energy() - before;
    if (problem_.services()[service].protection == Protection::dedicated)
        protect(service, stops, limit, bias);
    else
        restore(service, stops, limit, bias);
    return true;
}

bool LayoutEditor::force(int service, Stops& stops, double limit, Bias bias) {
    if (!layout_.circuit(service).empty())
        return place(service, stops, limit, bias);
    auto found = search_.find({service, empty_.free_slots(intact), limit, bias},
                              at_the_margin(service, intact, stops));
    if (!found)
        return false;
    const auto harm = [&](int owner) {
        const bool must_stay = is_lifted_[owner] != 0 || !problem_.live(owner).empty();
        return must_stay ? infinity : 1 + (tuning::grudge * grudges_[owner]);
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
    add(service, std::move(*found));
    return place(service, stops, limit, bias);
}

void LayoutEditor::note_ease(int service, bool was_easy) {
    grudges_[service] += tuning::grudge_rate * ((was_easy ? 0 : 1) - grudges_[service]);
}

bool LayoutEditor::end() {
    const auto order = layout_.shortfall() <=> most_shortfall_;
    if (order < 0 || (order == 0 && room() >= 0)) {
        keep();
        return true;
    }
    for (const Lifted& lifted : lifted_) {
        const auto is_new = [&](const Lightpath& lightpath) {
            return std::find(lifted.circuit.begin(), lifted.circuit.end(), lightpath) ==
                   lifted.circuit.end();
        };
        take(lifted.service, is_new);
    }
    for (Lifted& lifted : lifted_) {
        is_lifted_[lifted.service] = 0;
        const Circuit& kept = layout_.circuit(lifted.service);
        for (Lightpath& lightpath : lifted.circuit)
            if (std::find(kept.begin(), kept.end(), lightpath) == kept.end())
                add(lifted.service, std::move(lightpath));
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
