#pragma once

#include <math.h>  // NOLINT(modernize-deprecated-headers): no inline function may be shared between instruction sets.

namespace scvc {

// Every penalty's prox is η = t δ, where the scalar t is piecewise in ‖δ‖.
struct Shrinkage {
  double zeroUpTo;     // t = 0
  double softUpTo;     // t = 1 − zeroUpTo / ‖δ‖
  double concaveUpTo;  // t = gain · (1 − shift / ‖δ‖); beyond, t = 1
  double shift;
  double gain;
};

static inline double shrinkFactor(const Shrinkage& rule, double squaredNorm) {
  if (squaredNorm <= rule.zeroUpTo * rule.zeroUpTo) return 0;
  const double norm = sqrt(squaredNorm);
  if (norm <= rule.softUpTo) return 1 - rule.zeroUpTo / norm;
  return norm <= rule.concaveUpTo ? rule.gain * (1 - rule.shift / norm) : 1;
}

}  // namespace scvc
