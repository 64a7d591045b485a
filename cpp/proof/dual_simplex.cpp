#include "proof/dual_simplex.h"

#include "support/lanes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace waveplace {
namespace {

constexpr double value_tolerance = 1e-9;
constexpr double cost_tolerance = 1e-13;
constexpr double least_pivot = 1e-9;

double sum_of_squares(std::span<const double> values) {
    std::array<double, 8> sums{}; // independent, so that no addition waits for the one before
    std::size_t at = 0;
    for (; at + sums.size() <= values.size(); at += sums.size())
        for (std::size_t lane = 0; lane < sums.size(); ++lane)
            sums[lane] += values[at + lane] * values[at + lane];
    double total = 0;
    for (; at < values.size(); ++at)
        total += values[at] * values[at];
    for (const double sum : sums)
        total += sum;
    return total;
}

struct MultipleAdder {
    std::span<double> sums;
    double factor;
    const double* terms;

    template <class>
    WAVEPLACE_INLINE void run() const {
        const double times = factor; // a copy, which the sums cannot overwrite
        for (std::size_t at = 0; at < sums.size(); ++at)
            sums[at] += times * terms[at];
    }
};

void add_multiple(std::vector<double>& sums, double factor, const std::vector<double>& terms) {
    static const Simd widest = simd();
    vectorised<16>(widest, MultipleAdder{sums, factor, terms.data()});
}

} // namespace

DualSimplex::DualSimplex(std::vector<double> costs) : costs_(std::move(costs)) {
    for (int column = 0; column < std::ssize(costs_); ++column)
        nonbasic_.push_back({column});
}

void DualSimplex::set_bounds(std::span<const double> low, std::span<const double> high) {
    for_each_variable(*this, [&](Variable& variable) {
        if (variable.number < std::ssize(low)) {
            variable.low = low[variable.number];
            variable.high = high[variable.number];
        }
    });
}

void DualSimplex::add_row(int row, std::span<const double> coefficients, double constant) {
    Basic surplus{{columns() + row, -constant}, std::vector<double>(columns())};
    for (std::size_t place = 0; place < nonbasic_.size(); ++place)
        if (const Variable& each = nonbasic_[place]; each.number < columns()) {
            surplus.rates[place] = coefficients[each.number];
            surplus.value += coefficients[each.number] * each.value;
        }
    for (const Basic& each : basic_)
        if (each.number < columns() && coefficients[each.number] != 0) {
            add_multiple(surplus.rates, coefficients[each.number], each.rates);
            surplus.value += coefficients[each.number] * each.value;
        }
    basic_.push_back(std::move(surplus));
}

void DualSimplex::loosen(int row, double shortfall) {
    for_each_variable(*this, [&](Variable& variable) {
        if (variable.number == columns() + row)
            variable.low = -shortfall;
    });
}

void DualSimplex::remove_row(int row) {
    std::erase_if(basic_, [&](const Basic& each) { return each.number == columns() + row; });
}

void DualSimplex::start_from(std::span<const int> basic_columns) {
    for (const int column : basic_columns) {
        Basic* leaving = nullptr;
        double largest = 1000 * least_pivot;
        for (Basic& each : basic_)
            if (each.number >= columns() && std::abs(each.rates[column]) > largest) {
                largest = std::abs(each.rates[column]);
                leaving = &each;
            }
        if (leaving != nullptr)
            exchange(*leaving, column);
    }
}

bool DualSimplex::solve(double enough, Control& control) {
    for (std::size_t place = 0; place < nonbasic_.size(); ++place) {
        const Variable& each = nonbasic_[place];
        if (each.high == infinity)
            costs_[place] = std::max(costs_[place], 0.0);
        const bool is_high =
            std::abs(costs_[place]) > cost_tolerance ? costs_[place] < 0 : each.value == each.high;
        move(place, is_high ? each.high : each.low);
    }
    // More pivots than this mean that it is cycling.
    for (auto left = 10 * (basic_.size() + nonbasic_.size()); left > 0; --left) {
        Basic* leaving = objective_ > enough ? nullptr : choose_leaving();
        if (leaving == nullptr)
            return true;
        const double bound = std::clamp(leaving->value, leaving->low, leaving->high);
        const int entering = choose_entering(*leaving, bound);
        if (entering < 0 || (left % 16 == 0 && control.stopped()))
            break;
        move(entering,
             nonbasic_[entering].value + ((bound - leaving->value) / leaving->rates[entering]));
        leaving->value = bound;
        exchange(*leaving, entering);
    }
    return false;
}

// The steepest edge: the largest violation for the length of its row.
DualSimplex::Basic* DualSimplex::choose_leaving() {
    Basic* best = nullptr;
    double steepest = 0;
    for (Basic& each : basic_) {
        const double violation = std::max(each.low - each.value, each.value - each.high);
        if (violation <= value_tolerance || violation * violation <= steepest)
            continue;
        if (const double slope = violation * violation / (1 + sum_of_squares(each.rates));
            slope > steepest) {
            steepest = slope;
            best = &each;
        }
    }
    return best;
}

// Moves the cheapest variables to their other bounds while that falls short. Of the next ones,
// which are about as cheap as each other, it takes the largest pivot. -1 if there is none.
int DualSimplex::choose_entering(const Basic& leaving, double bound) {
    const double direction = bound > leaving.value ? 1 : -1;
    offers_.clear();
    for (int place = 0; place < columns(); ++place) {
        const Variable& each = nonbasic_[place];
        const double sense = each.value == each.low ? 1 : -1;
        const double rate = direction * sense * leaving.rates[place];
        if (rate > least_pivot && each.low < each.high)
            offers_.push_back({std::max(0.0, sense * costs_[place]) / rate, rate, place});
    }
    while (!offers_.empty()) {
        double dearest = infinity;
        for (const Offer& offer : offers_)
            dearest = std::min(dearest, offer.price + (cost_tolerance / offer.rate));
        Offer* best = nullptr;
        for (Offer& offer : offers_)
            if (offer.price <= dearest && (best == nullptr || offer.rate > best->rate))
                best = &offer;
        if (best == nullptr) // the numbers have overflowed
            break;
        const int place = best->place;
        const Variable& chosen = nonbasic_[place];
        if (offers_.size() == 1 ||
            best->rate * (chosen.high - chosen.low) >= direction * (bound - leaving.value)) {
            if (best->price == 0) // a cost of the wrong sign would undo some progress
                costs_[place] = 0;
            return place;
        }
        move(place, chosen.value == chosen.low ? chosen.high : chosen.low);
        *best = offers_.back();
        offers_.pop_back();
    }
    return -1;
}

void DualSimplex::move(std::size_t place, double value) {
    const double change = value - std::exchange(nonbasic_[place].value, value);
    objective_ += change * costs_[place];
    if (change != 0)
        for (Basic& each : basic_)
            each.value += change * each.rates[place];
}

void DualSimplex::exchange(Basic& leaving, std::size_t entering) {
    const double inverse = 1 / std::exchange(leaving.rates[entering], -1);
    for (double& rate : leaving.rates)
        rate *= -inverse;
    const auto substitute = [&](std::vector<double>& rates) {
        if (rates[entering] != 0)
            add_multiple(rates, std::exchange(rates[entering], 0), leaving.rates);
    };
    for (Basic& each : basic_)
        if (&each != &leaving)
            substitute(each.rates);
    substitute(costs_);
    std::swap<Variable>(leaving, nonbasic_[entering]);
    ++pivots_;
}

std::vector<double> DualSimplex::values() const {
    std::vector<double> values(columns());
    for_each_variable(*this, [&](const Variable& variable) {
        if (variable.number < columns() && std::isfinite(variable.value))
            values[variable.number] = std::clamp(variable.value, variable.low, variable.high);
    });
    return values;
}

std::vector<int> DualSimplex::basic_columns() const {
    std::vector<int> found;
    for (const Basic& each : basic_)
        if (each.number < columns())
            found.push_back(each.number);
    return found;
}

std::vector<DualSimplex::Tight> DualSimplex::tight_rows() const {
    std::vector<Tight> found;
    for (std::size_t place = 0; place < nonbasic_.size(); ++place)
        if (const double cost = costs_[place]; nonbasic_[place].number >= columns())
            found.push_back(
                {nonbasic_[place].number - columns(), cost > 0 && cost < infinity ? cost : 0});
    return found;
}

} // namespace waveplace
