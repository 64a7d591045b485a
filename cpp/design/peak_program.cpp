#include "design/peak_program.h"

#include "design/tuning.h"
#include "support/control.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace waveplace::design {

int PeakProgram::add_resource(const Terms& terms) {
    resources_.push_back({terms, terms.owned, static_cast<int>(rows_.size()), {}});
    rows_.emplace_back();
    return static_cast<int>(resources_.size()) - 1;
}

int PeakProgram::add_row(int resource, double price) {
    Resource& of = resources_[resource];
    const double step = of.step + (of.rate * price);
    of.rows.push_back(static_cast<int>(rows_.size()));
    rows_.push_back({price, 0, price + (step * (rows_[of.always].use - of.held)), step, of.always});
    rows_[of.always].price += price;
    return of.rows.back();
}

void PeakProgram::scale_price(int row, double factor) {
    Row& scaled = rows_[row];
    rows_[scaled.always].price -= (1 - factor) * scaled.price;
    scaled.price *= factor;
}

void PeakProgram::scale_steps(double factor) {
    for (Resource& resource : resources_)
        resource.step *= factor;
}

int PeakProgram::add_demand() {
    demands_.emplace_back();
    return static_cast<int>(demands_.size()) - 1;
}

void PeakProgram::offer(int demand, Option option) {
    std::vector<Share>& shares = demands_[demand];
    const auto is_idle = [](const Share& share) { return share.part <= 0; };
    if (std::count_if(shares.begin(), shares.end(), is_idle) > tuning::idle_options)
        shares.erase(std::find_if(shares.begin(), shares.end(), is_idle));
    shares.push_back({std::move(option), 0});
    shift(shares.back(), shares.size() == 1 ? 1 : 0);
}

void PeakProgram::shift(Share& share, double part) {
    share.part += part;
    for (const auto& [index, amount] : share.option) {
        Row& row = rows_[index];
        row.use += part * amount;
        row.pull += part * amount * row.step;
    }
    work_ += std::ssize(share.option);
}

// How fast the difference in price closes as a part moves from one option to the other, at most.
double PeakProgram::stiffness(const Share& from, const Share& to) {
    for (const auto& [index, amount] : from.option)
        change_[index] -= amount;
    for (const auto& [index, amount] : to.option)
        change_[index] += amount;
    double sum = 0;
    for (const Share* share : {&from, &to})
        for (const auto& [index, amount] : share->option) {
            const Row& row = rows_[index];
            const double change = std::exchange(change_[index], 0);
            if (row.pull + (row.step * std::max(change, 0.0) * from.part) > 0)
                sum += row.step * change * change;
        }
    work_ += 2 * (std::ssize(from.option) + std::ssize(to.option));
    return sum;
}

// Moves a part from the dearest option in use to the cheapest.
void PeakProgram::balance(std::vector<Share>& shares) {
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = infinity, most = -infinity;
    for (Share& share : shares) {
        double cost = 0;
        for (const auto& [index, amount] : share.option)
            cost += amount * std::max(rows_[index].pull, 0.0);
        if (cost < least)
            std::tie(least, cheapest) = std::pair(cost, &share);
        if (cost > most && share.part > 0)
            std::tie(most, dearest) = std::pair(cost, &share);
        work_ += 4 + std::ssize(share.option);
    }
    if (most <= least)
        return;
    const double part = std::min(dearest->part, (most - least) / stiffness(*dearest, *cheapest));
    shift(*dearest, -part);
    shift(*cheapest, part);
}

// Finds how much to hold so that the rows' pulls just pay for it, and moves the prices.
void PeakProgram::balance(Resource& resource) {
    Row& always = rows_[resource.always];
    const auto pull = [&](const Row& row) {
        return row.price + (row.step * (always.use + row.use - resource.held));
    };
    // Newton's method, which after its first step nears the answer from below.
    for (bool is_first = true;; is_first = false) {
        double excess = -resource.cost, slope = 0;
        for (const int index : resource.rows) {
            const double price = pull(rows_[index]);
            excess += std::max(price, 0.0);
            slope += price > 0 ? rows_[index].step : 0;
        }
        work_ += 2 + std::ssize(resource.rows);
        const double before = resource.held;
        const double next = slope > 0 ? before + (excess / slope) : resource.owned;
        resource.held = std::clamp(next, resource.owned, resource.most);
        if (resource.held == before || !(is_first || resource.held > before + 1e-9))
            break;
    }
    always = {.use = always.use};
    double highest = -infinity;
    for (const int index : resource.rows) {
        Row& row = rows_[index];
        row.price += tuning::damping * (std::max(pull(row), 0.0) - row.price);
        row.price = row.price > 1e-9 * resource.step ? row.price : 0;
        row.step = resource.step + (resource.rate * row.price);
        row.pull = pull(row);
        highest = std::max(highest, row.pull);
        always.price += row.price;
        always.pull += std::max(row.pull, 0.0);
        always.step += row.pull > 0 ? row.step : 0;
    }
    if (highest <= 0)
        std::tie(always.pull, always.step) = std::pair(highest, resource.step);
    work_ += 2 * std::ssize(resource.rows);
}

void PeakProgram::balance() {
    change_.resize(rows_.size());
    for (std::vector<Share>& shares : demands_)
        if (shares.size() > 1)
            balance(shares);
    for (Resource& resource : resources_)
        balance(resource);
}

double PeakProgram::least(int demand) const {
    double least = infinity;
    for (const Share& share : demands_[demand]) {
        double cost = 0;
        for (const auto& [index, amount] : share.option)
            cost += amount * price(index);
        least = std::min(least, cost);
    }
    return least;
}

double PeakProgram::constant() const {
    double sum = 0;
    for (const Resource& resource : resources_) {
        const double paid = price(resource.always);
        sum += (std::min(resource.cost - paid, 0.0) * (resource.most - resource.owned)) -
               (paid * resource.owned);
    }
    return sum;
}

} // namespace waveplace::design
