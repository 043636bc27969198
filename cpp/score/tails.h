#pragma once

#include "score/study.h"

namespace scvc {

// Whitened errors that follow Student's law, at a scale s that drifts over the map, as weights on normal ones. With
// z = error / s, each has the weight u / s², where u = (ν + 1) / (ν + z²).
struct Tails {
  Vector weights;  // by reduced row, scaled to a product of 1
  // Σ ν (u − 1 − log u). With it the normal score is Student's, and lies above that as the residuals change.
  double cost = 0;
};

// `squares` are those of the whitened residuals, without any weights.
Tails fitTails(const Study& study, const Vector& squares);

}  // namespace scvc
