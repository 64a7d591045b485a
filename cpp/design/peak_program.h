#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace waveplace::design {

// A linear program in which each demand is shared out over its options, which use resources. A
// resource has rows, and as much of it must be held as the fullest row needs, on top of what is in
// use always. The aim is to pay least for what is held.
//
// Each row has a price. For any prices of 0 or more, no solution costs less than `constant` plus
// the demands' cheapest options. The prices come from the method of multipliers.
class PeakProgram {
public:
    using Option = std::vector<std::pair<int, double>>; // rows, none twice, and the amount in each

    struct Terms {
        double cost; // of each unit that is held and not owned
        double owned;
        double most; // that may be held
        // For each unit by which a row is too full, its price is pulled by step + rate × price.
        double step;
        double rate;
    };

    // Each returns a number, counted from 0.
    int add_resource(const Terms& terms);
    int add_row(int resource, double price = 0);
    int add_demand();
    // The row for what is in use always. Its price is the sum of the others'.
    [[nodiscard]] int always(int resource) const { return resources_[resource].always; }

    // The row must not be one for always.
    void scale_price(int row, double factor);
    void scale_steps(double factor);
    // The first option takes the whole demand. Some that have no share are forgotten.
    void offer(int demand, Option option);
    // Shifts shares to the cheapest options, and moves the prices.
    void balance();

    [[nodiscard]] double price(int row) const { return rows_[row].price; }
    [[nodiscard]] double held(int resource) const { return resources_[resource].held; }
    // The price of the cheapest option that is known, or infinity.
    [[nodiscard]] double least(int demand) const;
    // What the resources cost at least, less what the rows pay for them.
    [[nodiscard]] double constant() const;
    [[nodiscard]] std::int64_t work() const { return work_ / 32; }

private:
    struct Row {
        double price = 0;
        double use = 0;
        double pull = 0; // where the price is heading, if it is above 0
        double step = 0;
        int always = -1; // the row for that, of its resource
    };
    struct Resource : Terms {
        double held;
        int always;
        std::vector<int> rows;
    };
    struct Share {
        Option option;
        double part;
    };

    void shift(Share& share, double part);
    [[nodiscard]] double stiffness(const Share& from, const Share& to);
    void balance(std::vector<Share>& shares);
    void balance(Resource& resource);

    std::vector<Resource> resources_;
    std::vector<Row> rows_;
    std::vector<double> change_; // by row, and 0 between uses
    std::vector<std::vector<Share>> demands_;
    std::int64_t work_ = 0; // in visits to a row
};

} // namespace waveplace::design
