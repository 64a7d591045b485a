#include "proof/cut_program.h"

#include "model/objective.h"
#include "support/require.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

constexpr double largest_cut = 1e4; // larger ones are scaled down, to keep the tableau accurate
constexpr double least_violation = 2e-9; // the simplex method takes less for satisfied
// Unequal costs keep the simplex method from cycling. They lower the bound by twice this at most.
constexpr double most_noise = 2e-8;
constexpr int idle_solves = 2; // a cut that is slack for this long leaves the tableau
constexpr int cuts_kept_a_group = 64;
constexpr int columns_at_once = 64; // that enter
constexpr double precision = 0.05;  // of the gap to a bound that is enough
constexpr int pivots_a_rebuild = 2000;

} // namespace

CutProgram::CutProgram(int k, int groups, std::vector<int> sloped, std::vector<double> credits)
    : k_(k), groups_(groups), sloped_(std::move(sloped)), slope_of_(credits.size(), -1),
      credits_(std::move(credits)), cuts_(1) {
    require(k >= 0 && groups >= 1 && groups <= 1024, "bad k or number of groups");
    mark(static_cast<int>(credits_.size()), sloped_);
    for (int place = 0; place < std::ssize(sloped_); ++place)
        slope_of_[sloped_[place]] = place;
    cuts_[0].is_entered = true;
    rebuild({}, false);
    read_solution();
    read_prices();
}

int CutProgram::add(const Cuts& cuts) {
    check(cuts);
    int violated = 0;
    for (int group = 0; group < groups_; ++group) {
        const double constant = cuts.constant[group];
        if (constant <= least_violation)
            continue;
        const double scale = largest_cut / std::max(constant, largest_cut);
        Cut& cut = cuts_[free_slot()];
        cut = {group, scale * constant, std::vector<double>(sloped_.size()), solves_};
        for (std::size_t at = 0; at < sloped_.size(); ++at) // one converter can at most remove all
            cut.slope[at] = scale * std::min(cuts.slope[(group * sloped_.size()) + at], constant);
        violated += violation(cut) > least_violation ? 1 : 0;
    }
    return violated;
}

// A region's row may be tight, and so cannot simply go. It asks for nothing until it is retired.
void CutProgram::require_one_in_each(const std::vector<std::vector<int>>& regions) {
    for (const int row : std::exchange(regions_, {})) {
        cuts_[row].constant = 0;
        simplex_.loosen(row, 1);
    }
    for (const std::vector<int>& region : regions) {
        const Converters is_member = mark(static_cast<int>(credits_.size()), region);
        Cut cut{-1, 1, std::vector<double>(sloped_.size()), solves_};
        for (std::size_t place = 0; place < sloped_.size(); ++place)
            cut.slope[place] = is_member[sloped_[place]];
        const int row = static_cast<int>(free_slot());
        cuts_[row] = std::move(cut);
        regions_.push_back(row);
        enter(row);
    }
}

double CutProgram::value(const Cuts& cuts, std::span<const double> x) const {
    check(cuts);
    require(x.size() == credits_.size(), "x must hold a share for each candidate");
    double total = std::accumulate(cuts.constant.begin(), cuts.constant.end(), 0.0) -
                   std::inner_product(x.begin(), x.end(), credits_.begin(), 0.0);
    for (std::size_t at = 0; at < sloped_.size(); ++at)
        for (int group = 0; group < groups_ && x[sloped_[at]] > 0; ++group)
            total -= cuts.slope[(group * sloped_.size()) + at] * x[sloped_[at]];
    return total;
}

Priced CutProgram::solve(std::span<const double> low, std::span<const double> high, double enough,
                         Control& control) {
    require(low.size() == credits_.size() && high.size() == low.size() &&
                std::equal(low.begin(), low.end(), high.begin(), std::less_equal()),
            "each candidate needs its bounds");
    retire_idle_cuts();
    ++solves_;
    if (std::ssize(columns_) > k_ + (4 * columns_at_once))
        retire_columns();
    else if (simplex_.pivots() > pivots_a_rebuild)
        rebuild(columns_, true);
    enter_columns(low, high, infinity);
    do {
        if (!solve_for_columns(low, high, enough, control) && !control.stopped()) {
            rebuild(columns_, false); // rounding errors have grown, or it is cycling
            solve_for_columns(low, high, enough, control);
        }
    } while (!control.stopped() && enter_columns(low, high, worth_));
    return last_;
}

void CutProgram::check(const Cuts& cuts) const {
    require(std::ssize(cuts.constant) == groups_ && cuts.slope.size() == groups_ * sloped_.size(),
            "the cuts are of another size");
}

double CutProgram::violation(const Cut& cut) const {
    double left = cut.constant - estimates_[cut.group];
    for (const auto& [place, share] : support_)
        left -= cut.slope[place] * share;
    return left;
}

// Once enough cuts are kept, a new one replaces one that has long been unused.
std::size_t CutProgram::free_slot() {
    if (std::ssize(cuts_) >= cuts_kept_a_group * groups_)
        for (std::size_t tries = 0; tries < cuts_.size(); ++tries) {
            next_slot_ = (next_slot_ + 1) % cuts_.size();
            const Cut& cut = cuts_[next_slot_];
            if (!cut.is_entered && solves_ - cut.last_used > cuts_kept_a_group / 2)
                return next_slot_;
        }
    cuts_.emplace_back();
    return cuts_.size() - 1;
}

void CutProgram::enter(int row) {
    std::vector<double> coefficients(groups_ + columns_.size());
    if (row == 0) {
        std::fill(coefficients.begin() + groups_, coefficients.end(), -1);
        return simplex_.add_row(0, coefficients, -k_);
    }
    Cut& cut = cuts_[row];
    cut.is_entered = true;
    if (cut.group >= 0)
        coefficients[cut.group] = 1;
    for (std::size_t column = 0; column < columns_.size(); ++column)
        if (const int place = slope_of_[columns_[column]]; place >= 0)
            coefficients[groups_ + column] = cut.slope[place];
    simplex_.add_row(row, coefficients, cut.constant);
}

// Enters the most violated cut of each group, if together they are violated by more than this.
bool CutProgram::enter_violated_cuts(double least_total) {
    std::vector<std::pair<double, int>> worst(groups_, {least_violation, 0});
    for (int row = 1; row < std::ssize(cuts_); ++row)
        if (const Cut& cut = cuts_[row]; !cut.is_entered && cut.group >= 0)
            worst[cut.group] = std::max(worst[cut.group], {violation(cut), row});
    std::erase_if(worst, [](const auto& found) { return found.second == 0; });
    double total = 0;
    for (const auto& found : worst)
        total += found.first;
    if (total <= least_total)
        return false;
    for (const auto& found : worst)
        enter(found.second);
    return true;
}

void CutProgram::retire_idle_cuts() {
    for (const int row : regions_)
        cuts_[row].last_used = solves_;
    for (int row = 1; row < std::ssize(cuts_); ++row)
        if (Cut& cut = cuts_[row]; cut.is_entered && solves_ - cut.last_used >= idle_solves) {
            simplex_.remove_row(row);
            cut.is_entered = false;
        }
}

// If a candidate must convert, or its price is above `worth`, enters it and the dearest others.
bool CutProgram::enter_columns(std::span<const double> low, std::span<const double> high,
                               double worth) {
    const Converters is_entered = mark(static_cast<int>(low.size()), columns_);
    const auto is_missing = [&](int candidate) {
        return is_entered[candidate] == 0 && high[candidate] > 0;
    };
    const auto must_enter = [&](int candidate) {
        const int place = slope_of_[candidate];
        return low[candidate] > 0 ||
               (place >= 0 && std::any_of(regions_.begin(), regions_.end(),
                                          [&](int row) { return cuts_[row].slope[place] > 0; }));
    };
    bool is_needed = false;
    for (int candidate = 0; candidate < std::ssize(low); ++candidate)
        is_needed |= is_missing(candidate) &&
                     (must_enter(candidate) || last_.prices[candidate] > worth + least_violation);
    if (!is_needed)
        return false;
    std::vector<int> columns = columns_;
    for (const int candidate : by_falling(last_.prices))
        if (is_missing(candidate) &&
            (must_enter(candidate) || columns.size() < columns_.size() + columns_at_once))
            columns.push_back(candidate);
    rebuild(std::move(columns), true);
    return true;
}

void CutProgram::retire_columns() {
    std::vector<int> columns;
    for (const int candidate : by_falling(last_.prices))
        if (last_.x[candidate] > 0 || std::ssize(columns) < k_ + (2 * columns_at_once))
            columns.push_back(candidate);
    rebuild(std::move(columns), true);
}

// Makes the tableau afresh from the cuts. A warm one keeps the basis.
void CutProgram::rebuild(std::vector<int> columns, bool is_warm) {
    std::vector<double> costs(groups_, 1);
    std::vector<int> column_of(credits_.size(), -1);
    for (const int candidate : columns) {
        column_of[candidate] = static_cast<int>(costs.size());
        const double noise = 1 + ((candidate * 40'503LL % 65'536) / 65'536.0);
        costs.push_back((noise * most_noise / (k_ + 1)) - credits_[candidate]);
    }
    const DualSimplex old = std::exchange(simplex_, DualSimplex(std::move(costs)));
    const std::vector<int> old_columns = std::exchange(columns_, std::move(columns));
    std::vector<char> is_tight(cuts_.size());
    if (is_warm) {
        for (const DualSimplex::Tight& tight : old.tight_rows()) {
            enter(tight.row);
            is_tight[tight.row] = 1;
        }
        std::vector<int> basic = old.basic_columns();
        for (int& column : basic)
            column = column < groups_ ? column : column_of[old_columns[column - groups_]];
        std::erase(basic, -1);
        std::sort(basic.begin(), basic.end()); // the estimates first, since their pivots are 1
        simplex_.start_from(basic);
    }
    for (int row = 0; row < std::ssize(cuts_); ++row)
        if (is_tight[row] == 0 && cuts_[row].is_entered)
            enter(row);
}

// Returns false unless the prices bear out what the tableau says.
bool CutProgram::solve_for_columns(std::span<const double> low, std::span<const double> high,
                                   double enough, Control& control) {
    std::vector<double> lows(groups_, 0), highs(groups_, infinity);
    for (const int candidate : columns_) {
        lows.push_back(low[candidate]);
        highs.push_back(high[candidate]);
    }
    simplex_.set_bounds(lows, highs);
    bool is_solved = false;
    double gap = 0;
    read_solution();
    enter_violated_cuts(0);
    do {
        is_solved = simplex_.solve(enough + (3 * most_noise), control);
        read_solution();
        gap = enough + (3 * most_noise) - simplex_.objective();
    } while (is_solved && gap > 0 && enter_violated_cuts(precision * gap));

    read_prices();
    double bound = last_.constant - (worth_ * k_);
    for (const int candidate : columns_) {
        const double profit = last_.prices[candidate] - worth_;
        bound -= profit * (profit > 0 ? high[candidate] : low[candidate]);
    }
    return is_solved && simplex_.objective() - bound < 10 * most_noise;
}

void CutProgram::read_solution() {
    const std::vector<double> values = simplex_.values();
    estimates_.assign(values.begin(), values.begin() + groups_);
    last_.x.assign(credits_.size(), 0);
    support_.clear();
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        const double share = last_.x[columns_[column]] = values[groups_ + column];
        if (const int place = slope_of_[columns_[column]]; place >= 0 && share > 0)
            support_.emplace_back(place, share);
    }
}

// Averages each group's cuts by their multipliers, and adds up the groups.
void CutProgram::read_prices() {
    const std::vector<DualSimplex::Tight> rows = simplex_.tight_rows();
    std::vector<double> totals(groups_);
    for (const auto [row, multiplier] : rows)
        if (cuts_[row].group >= 0)
            totals[cuts_[row].group] += multiplier;
    last_.constant = worth_ = 0;
    last_.prices = credits_;
    for (const auto [row, multiplier] : rows) {
        Cut& cut = cuts_[row];
        const double weight = multiplier / (cut.group < 0 ? 1 : std::max(1.0, totals[cut.group]));
        worth_ = row == 0 ? multiplier : worth_;
        cut.last_used = solves_;
        last_.constant += weight * cut.constant;
        for (std::size_t place = 0; place < cut.slope.size(); ++place)
            last_.prices[sloped_[place]] += weight * cut.slope[place];
    }
}

} // namespace waveplace
