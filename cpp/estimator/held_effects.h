#pragma once

#include "score/trial.h"

namespace scvc {

// What the fit without borders says of the effects. With zones, it is under the searches' errors.
struct EffectFindings {
  std::vector<double> deviations;  // τ, by block
  // By term, if there are zones: the gain in −2 log likelihood over a fit whose zones do not differ in that term.
  std::vector<double> gains;
  // Terms × pairs of zones that touch: from the first to the second.
  Matrix jumps;
  Matrix standardErrors;
};

// `borderless` is the fit that has them.
EffectFindings effectFindings(Trial borderless);

// A trial's study, and the trial itself, on the response less the trial's effects.
Study heldStudy(const Trial& trial, bool timeless);
Trial heldAt(const Trial& trial);

}  // namespace scvc
