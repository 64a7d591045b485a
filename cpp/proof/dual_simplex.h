#pragma once

#include "support/control.h"

#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

// Minimises costs · z for z within bounds and rows · z ≥ constants, by the dual simplex method on
// a dense tableau. That suits a few hundred dense rows, which come and go between solves. Nothing
// is promised of the answer's accuracy, so a bound must be computed from the multipliers alone.
class DualSimplex {
public:
    // A row that holds with equality.
    struct Tight {
        int row;
        double multiplier;
    };

    // Each column starts out from 0 to infinity. One with a negative cost needs a finite bound.
    explicit DualSimplex(std::vector<double> costs = {});

    void set_bounds(std::span<const double> low, std::span<const double> high);
    // `row` is any number from 0 by which the caller knows it.
    void add_row(int row, std::span<const double> coefficients, double constant);
    // Lets a row fall short of its constant by so much.
    void loosen(int row, double shortfall);
    // The row must not be tight.
    void remove_row(int row);
    // Before the first solve: makes these columns basic and the rows so far tight, as far as it
    // can.
    void start_from(std::span<const int> basic_columns);

    // Ends early once the objective, which only rises, passes `enough`. Returns false if it gave
    // up, or if the control stopped it.
    bool solve(double enough, Control& control);
    [[nodiscard]] double objective() const { return objective_; }

    [[nodiscard]] std::vector<double> values() const; // by column
    [[nodiscard]] std::vector<int> basic_columns() const;
    [[nodiscard]] std::vector<Tight> tight_rows() const;
    // Rounding errors grow with these.
    [[nodiscard]] int pivots() const { return pivots_; }

private:
    // A column, or after those a row's surplus.
    struct Variable {
        int number;
        double value = 0;
        double low = 0, high = infinity;
    };
    struct Basic : Variable {
        std::vector<double> rates; // its change for each unit of each nonbasic variable
    };
    // A nonbasic variable that can lessen a violation, at this rate and this cost for each unit.
    struct Offer {
        double price, rate;
        int place;
    };

    [[nodiscard]] int columns() const { return static_cast<int>(nonbasic_.size()); }
    static void for_each_variable(auto& self, auto visit) {
        for (auto& each : self.basic_)
            visit(each);
        for (auto& each : self.nonbasic_)
            visit(each);
    }
    void move(std::size_t place, double value);
    void exchange(Basic& leaving, std::size_t entering);
    [[nodiscard]] Basic* choose_leaving();
    [[nodiscard]] int choose_entering(const Basic& leaving, double bound);

    std::vector<Basic> basic_;
    std::vector<Variable> nonbasic_;
    std::vector<double> costs_; // reduced, by place among the nonbasic variables
    std::vector<Offer> offers_;
    double objective_ = 0;
    int pivots_ = 0;
};

} // namespace waveplace
