#pragma once

#include "network/alternates.h"
#include "network/routes.h"
#include "support/alias_table.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// The pairs that have traffic, with their routes written out. Pairs are numbered by destination
// and then by source, so that other routes for the same traffic meet the same calls. Immutable.
class RouteTable {
public:
    // A first route may be read in whole blocks of this many links. It is followed by the spare
    // links, which are numbered after the real ones and are always idle.
    static constexpr int block = 8;

    // Where a pair's first route is written. One word, so that it is copied and chosen at once.
    struct Start {
        std::uint64_t bits;

        static Start at(std::uint64_t link, std::uint64_t hops, std::uint64_t source) {
            return {link | source << 32 | hops << 48};
        }
        [[nodiscard]] std::size_t link() const { return static_cast<std::uint32_t>(bits); }
        [[nodiscard]] std::size_t source() const { return static_cast<std::uint16_t>(bits >> 32); }
        [[nodiscard]] std::size_t hops() const { return bits >> 48; }
    };

    // Other routes for some pairs. A pair that gets none loses its place.
    struct Changes {
        std::vector<int> pairs;  // ascending
        std::vector<int> counts; // of the routes that each gets
        Paths routes;            // of one pair after another, in the order of trial
    };

    // `alternates` may be null. Throws std::bad_alloc rather than exceed `most_bytes`.
    RouteTable(std::shared_ptr<const Routes> routes, std::shared_ptr<const Alternates> alternates,
               double most_bytes = infinity);
    // A table for the simulator only: its routes() and alternates() do not show the changes.
    RouteTable(const RouteTable& original, const Changes& changes);

    [[nodiscard]] const std::shared_ptr<const Routes>& routes() const { return routes_; }
    [[nodiscard]] const std::shared_ptr<const Alternates>& alternates() const {
        return alternates_;
    }
    // About the memory that it holds, with its routes and alternates.
    [[nodiscard]] double bytes() const;
    [[nodiscard]] int nodes() const { return routes_->nodes(); }
    [[nodiscard]] const std::vector<Link>& links() const { return routes_->links(); }
    [[nodiscard]] int pairs() const { return static_cast<int>(starts_.size()); }
    // The number of the first pair with this destination, or with a later one.
    [[nodiscard]] int first_pair(int destination) const { return first_pair_[destination]; }
    [[nodiscard]] int most_alternates() const { return most_alternates_; }
    [[nodiscard]] int most_hops() const { return most_hops_; }

    [[nodiscard]] int draw_pair(double uniform) const { return by_traffic_.draw(uniform); }
    [[nodiscard]] double traffic(int pair) const { return traffic_[pair]; }
    [[nodiscard]] Start start(int pair) const { return starts_[pair]; }
    [[nodiscard]] const int* written() const { return links_.data(); }
    [[nodiscard]] Path route(Start start) const { return {written() + start.link(), start.hops()}; }
    // The pair's place in a row-major N x N array.
    [[nodiscard]] std::size_t cell(int pair) const {
        const auto next = std::upper_bound(first_pair_.begin(), first_pair_.end(), pair);
        return (starts_[pair].source() * nodes()) + (next - first_pair_.begin() - 1);
    }
    // Makes `paths` the pair's routes, in the order of trial.
    void list_routes(int pair, std::vector<Path>& paths) const {
        paths.clear();
        append_routes(pair, paths);
    }
    void append_routes(int pair, std::vector<Path>& paths) const;

private:
    [[nodiscard]] std::size_t links_to_write() const;
    [[nodiscard]] std::array<int, block - 1> spare_links() const;
    void write(const Tree& tree);
    Start write(Path path);
    void drop_pairs_without_routes();

    std::shared_ptr<const Routes> routes_;
    std::shared_ptr<const Alternates> alternates_;
    std::vector<int> links_; // a route that is the tail of another lies within it
    std::vector<Start> starts_;
    std::vector<int> first_pair_; // by destination, and one past the end
    std::vector<double> traffic_;
    AliasTable by_traffic_;
    std::size_t first_change_ = 0; // where the routes of changed pairs begin in links_
    std::vector<Start> changed_;   // all those routes, in the same order
    int most_alternates_ = 0;
    int most_hops_ = 0;
};

} // namespace waveplace
