#include "search/pairs.h"

#include "model/objective.h"
#include "model/preorder.h"

namespace waveplace {
namespace {

// Take the routes to one destination that pass through u, and a point r at or past u. Let
// lost(u, r) be what they lose before r, and b(u, r) the blocking from u to r. A converter at u
// changes their loss before r by
//   change(u, r) = lost(u, u) + (transit(u) − lost(u, u)) × b(u, r) − lost(u, r).
// With a second converter at a later v, that change counts only for the calls that get on from v:
//   interaction(u, v) = (1 − b(v, destination)) × change(u, v) − change(u, destination).
// One walk back from each r gives lost(u, r) and b(u, r) for every u at once.
template <class L>
class PairPricer {
public:
    using Real = typename L::Real;

    PairPricer(const Model& model, std::span<const Converters> batch,
               std::span<const int> number_of, PairPrices& prices)
        : model_(model), links_(model.routes().links()), masks_(converter_masks<L>(batch)),
          number_of_(number_of), prices_(prices) {}

    WAVEPLACE_INLINE void add(const Tree& tree) {
        lay_out(tree);
        // The destination comes first, and then each split after all those upstream of it.
        for (std::size_t turn = 0; turn <= splits_.size(); ++turn) {
            const std::size_t index = splits_.size() - turn;
            const Real lost = walk_back(turn == 0 ? 0 : splits_[index].step);
            if (turn == 0)
                note_destination(lost);
            else
                price_split(index, lost);
        }
    }

private:
    // A step at which a converter may be added.
    struct Split {
        Real onward;   // b(u, destination)
        Real before;   // lost(u, u)
        Real arriving; // transit(u) − lost(u, u)
        Real change;   // change(u, destination); until `before` is known, lost(u, destination)
        int step;
        int number;
    };
    // A step as the last walk left it.
    struct Walked {
        Ahead<L> ahead;
        Real blocking;
        Real running_loss;
    };

    void lay_out(const Tree& tree) {
        tree_.assign(tree);
        walked_.resize(std::max(walked_.size(), tree.size()));
        std::size_t count = 0;
        all_splits_.resize(walked_.size());
        for (int at = 1; at < std::ssize(tree); ++at) {
            Split& split = all_splits_[count];
            split.step = at;
            split.number = number_of_[links_[tree_.steps[at].link].source];
            count += static_cast<int>(split.number >= 0) & static_cast<int>(tree_.end[at] > at + 1);
        }
        splits_ = std::span(all_splits_).first(count);
    }

    // Scores the routes through a step as if they ended there, and returns what they lose.
    WAVEPLACE_INLINE Real walk_back(int root) {
        Walked* walked = walked_.data();
        walked[root].ahead = {};
        Real lost = 0;
        for (int at = root + 1, end = tree_.end[root]; at < end; ++at) {
            const auto [next, link, traffic] = tree_.steps[at];
            const Real blocking = model_.step_back(link, masks_[links_[link].source],
                                                   walked[next].ahead, walked[at].ahead);
            lost = lost + traffic * blocking;
            walked[at].blocking = blocking;
            walked[at].running_loss = lost;
        }
        return lost;
    }

    [[nodiscard]] WAVEPLACE_INLINE Real lost_through(int step) const {
        return walked_[tree_.end[step] - 1].running_loss - walked_[step].running_loss;
    }

    WAVEPLACE_INLINE void note_destination(const Real& lost) {
        add_to(prices_.lost.data(), lost);
        for (Split& split : splits_) {
            split.onward = walked_[split.step].blocking;
            split.change = lost_through(split.step);
        }
    }

    WAVEPLACE_INLINE void price_split(std::size_t index, const Real& lost) {
        Split& v = splits_[index];
        v.before = lost;
        v.arriving = tree_.transit[v.step] - lost;
        v.change = v.before + v.arriving * v.onward - v.change;
        add_to(&prices_.change[v.number * L::count], v.change);
        const Real success = 1 - v.onward;
        for (const Split& u : splits_.subspan(index + 1)) {
            if (u.step >= tree_.end[v.step])
                break;
            const Real change =
                u.before + u.arriving * walked_[u.step].blocking - lost_through(u.step);
            add_to(&prices_.interaction[prices_.at(u.number, v.number)],
                   success * change - u.change);
        }
    }

    const Model& model_;
    std::span<const Link> links_;
    std::vector<typename L::Whole> masks_;
    std::span<const int> number_of_;
    PairPrices& prices_;
    Preorder tree_;
    std::vector<Walked> walked_;
    std::vector<Split> all_splits_;
    std::span<Split> splits_; // of this tree, in its order
};

struct PairPricing {
    const Model& model;
    std::span<const Converters> batch;
    std::span<const int> number_of;
    PairPrices& prices;
    Control& control;

    template <class L>
    WAVEPLACE_INLINE void run() const {
        if (model.wavelengths_differ())
            walk<General<L>>();
        else
            walk<L>();
    }

    template <class L>
    WAVEPLACE_INLINE void walk() const {
        PairPricer<L> pricer(model, batch, number_of, prices);
        for (const Tree& tree : model.routes().trees()) {
            if (tree.size() >= steps_worth_a_check && control.stopped())
                return;
            pricer.add(tree);
        }
    }
};

} // namespace

bool PairPrices::price(const Model& model, std::span<const Converters> batch,
                       std::span<const int> nodes, Control& control) {
    lost.assign(lanes, 0);
    change.assign(nodes.size() * lanes, 0);
    interaction.assign(at(0, nodes.size()), 0);
    std::vector<int> number_of(model.routes().nodes(), -1);
    for (int number = 0; number < std::ssize(nodes); ++number)
        number_of[nodes[number]] = number;
    const PairPricing kernel{model, batch, number_of, *this, control};
    if (lanes == 1)
        kernel.run<OneLane>();
    else
        vectorised<batch_size>(simd(), kernel);
    return !control.stopped();
}

} // namespace waveplace
