#include "planning/site_moves.h"

#include "planning/tuning.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace waveplace {
namespace {

void sort_moves(std::vector<SiteMoves::Move>& moves) {
    std::stable_sort(moves.begin(), moves.end(),
                     [](const auto& a, const auto& b) { return a.lost < b.lost; });
}

bool has_site(const Sites& sites, int node) {
    return std::binary_search(sites.begin(), sites.end(), node);
}

} // namespace

double SiteMoves::lost(const Sites& sites, std::vector<double>* saved_by) {
    budget_.spend(demand_.size() + static_cast<double>(cost_model_.owned.size()));
    return demand_.lost(sites, budget_.trials.control(), saved_by);
}

int SiteMoves::best_buy(const Sites& sites, const std::vector<double>& saved_by, int banned,
                        double dearest) const {
    // Under a cap on the price, the price itself no longer matters.
    const auto worth = [&](int node) {
        return saved_by[node] / (dearest < infinity ? 1 : cost_model_.weight(node));
    };
    int best = -1;
    for (const int node : cost_model_.candidate_sites)
        if (node != banned && cost_model_.weight(node) <= dearest && !has_site(sites, node) &&
            (best < 0 || worth(node) > worth(best)))
            best = node;
    return best;
}

Sites SiteMoves::grown(Sites sites, double allowed, int banned) {
    std::vector<double> saved_by;
    while (lost(sites, &saved_by) > allowed) {
        const int node = best_buy(sites, saved_by, banned);
        if (node < 0 || saved_by[node] == 0)
            break;
        sites = with_site(std::move(sites), node);
    }
    return sites;
}

Sites SiteMoves::resized(Sites sites, int count) {
    std::vector<double> saved_by;
    while (cost_model_.added(sites) < count) {
        lost(sites, &saved_by);
        sites = with_site(sites, best_buy(sites, saved_by, -1));
    }
    while (cost_model_.added(sites) > count)
        sites = removals(sites).front().sites;
    return sites;
}

Sites SiteMoves::improved(Sites sites) {
    std::vector<double> saved_by;
    double least = lost(sites);
    for (std::size_t turn = 0, in_vain = 0; in_vain++ < sites.size() && !budget_.is_spent();) {
        const int site = sites[turn++ % sites.size()];
        if (cost_model_.is_installed(site))
            continue;
        const Sites others = without_site(sites, site);
        const double without = lost(others, &saved_by);
        const int node = best_buy(others, saved_by, -1, cost_model_.weight(site));
        if (node >= 0 && without - saved_by[node] < least) {
            least = without - saved_by[node];
            sites = with_site(others, node);
            in_vain = 0;
        }
    }
    return sites;
}

std::vector<SiteMoves::Move> SiteMoves::removals(const Sites& sites) {
    std::vector<Move> moves;
    for (const int site : sites)
        if (const Sites others = without_site(sites, site); !cost_model_.is_installed(site))
            moves.push_back({others, lost(others)});
    sort_moves(moves);
    return moves;
}

std::vector<SiteMoves::Move> SiteMoves::additions(const Sites& sites, int banned) {
    std::vector<double> saved_by;
    const double before = lost(sites, &saved_by);
    std::vector<Move> moves;
    Sites taken = sites;
    for (int turn = 0; turn < tuning::substitutes; ++turn) {
        constexpr double any_price = std::numeric_limits<double>::max();
        const int node = best_buy(taken, saved_by, banned, turn % 2 == 0 ? any_price : infinity);
        if (node < 0)
            break;
        taken = with_site(std::move(taken), node);
        moves.push_back({with_site(sites, node), before - saved_by[node]});
    }
    sort_moves(moves);
    return moves;
}

std::vector<SiteMoves::Move> SiteMoves::swaps(const Sites& sites) {
    std::vector<Move> moves;
    for (const int site : sites)
        if (!cost_model_.is_installed(site))
            for (Move& move : additions(without_site(sites, site), site))
                moves.push_back(std::move(move));
    sort_moves(moves);
    return moves;
}

} // namespace waveplace
