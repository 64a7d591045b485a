#pragma once

#include "planning/search_context.h"

namespace waveplace {

// Finds sites and sparing pools on ever longer traces, up to `effort` times a full test. Each is
// recorded under the best candidate so far, so that the replays stay true. `first` gives the
// routes, the fibres and the first sites. It gives up if it finds nothing that comes near
// `to_beat`.
Shortlist search_by_traces(const SearchContext& context, const Candidate& first, double effort,
                           Cost to_beat);

} // namespace waveplace
