#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "support/control.h"

#include <optional>

namespace waveplace {

// An exact dynamic program for rings and chains, where every route is an arc of one circle.
//
// Returns the best placement of k candidates if its blocking is below `goal`, and an empty one if
// none is; both to a relative 1e-13 for each converter. It gives no answer if the network is
// neither a ring nor a chain, if it would take more than `most_work` steps of arithmetic, or if
// the control stopped it.
std::optional<Placement> solve_ring(const Model& model, const Candidates& candidates, int k,
                                    double goal, double most_work, Control& control);

} // namespace waveplace
