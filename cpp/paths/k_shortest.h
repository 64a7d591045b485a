#pragma once

#include "network/alternates.h"
#include "support/control.h"

#include <cstdint>
#include <span>

namespace waveplace {

// For each pair with traffic, the `count` shortest loop-free routes other than its first, or as
// many as there are. Ties go to fewer hops, then to fewer links shared with the first route, and
// then to the route whose nodes, read from the source, come earliest in node order. Throws
// std::bad_alloc rather than exceed `most_bytes`.
Alternates find_alternates(const Network& network, const Routes& routes,
                           std::span<const std::int64_t> lengths, int count, double most_bytes,
                           Control& control);

} // namespace waveplace
