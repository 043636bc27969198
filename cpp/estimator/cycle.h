#pragma once

#include "problem.h"

namespace scvc {

// Whether the fitted effects of the times go round with the year. `years` is by row.
bool hasCycle(const Problem& problem, const Vector& effects, const std::vector<double>& years);

}  // namespace scvc
