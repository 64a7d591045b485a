#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "support/control.h"

#include <vector>

namespace waveplace {

// By candidate: the most by which a converter there can lower the blocking, wherever the others
// are. All are 1 if the control stopped it.
std::vector<double> most_gains(const Model& model, const Candidates& candidates, Control& control);

} // namespace waveplace
