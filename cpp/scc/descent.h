#pragma once

#include "scc/face.h"

namespace scvc::scc {

// How the objective at the targets compares with that before the step.
enum class Outcome { lower, level, higher };

// Closes cuts until the face's minimum keeps every sign. Only rounding, in nearly singular equations, can make the
// outcome higher.
Outcome descend(Face& face, double damping, const Context& context);

}  // namespace scvc::scc
