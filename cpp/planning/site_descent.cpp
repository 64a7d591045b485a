#include "planning/site_descent.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace waveplace {
namespace {

constexpr std::size_t nearby_nodes = 6;    // that are tried in place of each site
constexpr std::size_t best_newcomers = 3;  // that are tried in place of every site
constexpr std::size_t moves_of_a_kind = 4; // that get a closer look, at least
constexpr double least_saving = 3e-4;

// Drops one site, adds one, or both.
struct SiteChange {
    int gone = -1;
    int added = -1;
    Valuation valuation{};
};

void sort_best_first(std::vector<SiteChange>& changes) {
    std::stable_sort(changes.begin(), changes.end(),
                     [](const auto& a, const auto& b) { return a.valuation < b.valuation; });
}

class SiteDescent {
public:
    SiteDescent(RouteMenus& menus, const Sites& movable, std::optional<int> count, Control& control)
        : menus_(menus), movable_(menus.transport().mask(movable)), count_(count),
          control_(control), scratch_(2 * control.threads(), menus) {}

    // Makes the changes that pay, the most promising first. Returns whether any did.
    bool sweep() {
        menus_.choose();
        std::vector<SiteChange> changes = promising();
        parallel_for(changes.size(), control_, [&](std::size_t at, int worker) {
            changes[at].valuation = settled(changes[at], scratch_[worker]);
        });
        sort_best_first(changes);
        if (excess() != 0 && !changes.empty()) {
            control_.throw_if_stopped();
            settled(changes.front(), scratch_[0]);
            std::swap(menus_, scratch_[0]);
            return true;
        }
        const Valuation first = settled({}, scratch_[0]);
        Valuation best = first;
        for (const SiteChange& change : changes) {
            control_.throw_if_stopped();
            if (!saves(change.valuation, first))
                break;
            if (!is_open(change))
                continue;
            // Once others have been made, a change must keep most of its promise.
            const double promise = first.money - change.valuation.money;
            const Valuation now = settled(change, scratch_[0]);
            if (saves(now, {best.stranded, best.money - (promise / 2)})) {
                std::swap(menus_, scratch_[0]);
                best = now;
            }
        }
        return best < first;
    }

private:
    static bool saves(Valuation after, Valuation before) {
        return after < Valuation{before.stranded, before.money * (1 - least_saving)};
    }
    [[nodiscard]] int excess() const {
        return count_ ? static_cast<int>(marked_nodes(menus_.converts()).size()) - *count_ : 0;
    }
    [[nodiscard]] bool is_site(int node) const { return menus_.converts()[node] != 0; }
    [[nodiscard]] bool is_open(const SiteChange& change) const {
        return (change.gone < 0 || is_site(change.gone)) &&
               (change.added < 0 || !is_site(change.added));
    }

    Valuation settled(const SiteChange& change, RouteMenus& trial) const {
        trial = menus_;
        for (const int node : {change.gone, change.added})
            if (node >= 0)
                trial.toggle(node);
        trial.choose();
        trial.choose();
        return trial.valuation();
    }

    // The movable nodes without a site that are the fewest hops away.
    [[nodiscard]] Sites near(int site) const {
        const Transport& net = menus_.transport();
        std::vector<int> seen{site};
        Sites found;
        for (std::size_t at = 0; at < seen.size() && found.size() < nearby_nodes; ++at)
            for (const int link : net.network().leaving(seen[at]))
                if (const int node = net.target(link);
                    std::find(seen.begin(), seen.end(), node) == seen.end()) {
                    seen.push_back(node);
                    if (movable_[node] != 0 && !is_site(node))
                        found.push_back(node);
                }
        return found;
    }

    // Judges many changes by only the pairs that they touch, and keeps the best of each kind.
    std::vector<SiteChange> promising() {
        std::vector<SiteChange> adds;
        std::vector<SiteChange> drops;
        for (const int node : marked_nodes(movable_))
            if (is_site(node))
                drops.push_back({.gone = node});
            else
                adds.push_back({.added = node});
        const auto with = [&](const RouteMenus& base, int node, int worker) {
            RouteMenus& trial = scratch_[worker] = base;
            trial.toggle(node);
            return trial.valuation();
        };
        parallel_for(adds.size(), control_, [&](std::size_t at, int worker) {
            adds[at].valuation = with(menus_, adds[at].added, worker);
        });
        sort_best_first(adds);

        std::vector<std::vector<SiteChange>> by_site(drops.size());
        parallel_for(drops.size(), control_, [&](std::size_t at, int worker) {
            const int gone = drops[at].gone;
            RouteMenus& without = scratch_[control_.threads() + worker] = menus_;
            without.toggle(gone);
            drops[at].valuation = without.valuation();
            if (excess() != 0)
                return;
            Sites others = near(gone);
            for (std::size_t rank = 0; rank < std::min(best_newcomers, adds.size()); ++rank)
                if (std::count(others.begin(), others.end(), adds[rank].added) == 0)
                    others.push_back(adds[rank].added);
            for (const int node : others)
                by_site[at].push_back({gone, node, with(without, node, worker)});
        });
        std::vector<SiteChange> swaps;
        for (const auto& each : by_site)
            swaps.insert(swaps.end(), each.begin(), each.end());

        if (count_ && excess() >= 0)
            adds.clear();
        if (count_ && excess() <= 0)
            drops.clear();
        const std::size_t most = moves_of_a_kind + (by_site.size() / 4);
        std::vector<SiteChange> kept;
        for (auto* kind : {&adds, &drops, &swaps}) {
            sort_best_first(*kind);
            kind->resize(std::min(kind->size(), kind == &swaps ? 2 * most : most));
            kept.insert(kept.end(), kind->begin(), kind->end());
        }
        return kept;
    }

    RouteMenus& menus_;
    NodeMask movable_;
    std::optional<int> count_;
    Control& control_;
    std::vector<RouteMenus> scratch_; // two for each worker
};

} // namespace

void improve_sites(RouteMenus& menus, const Sites& movable, std::optional<int> count,
                   Control& control) {
    SiteDescent descent(menus, movable, count, control);
    while (descent.sweep() && menus.equipment() < menus.tariff.budget) {
    }
    control.throw_if_stopped();
}

} // namespace waveplace
