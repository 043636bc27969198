#pragma once

#include "refine/trial.h"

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

// A trial's study, and the trial itself, on the response less the trial's effects.
Study heldStudy(const Trial& trial, bool timeless);
Trial heldAt(const Trial& trial);

// The searches move one site at a time, far too often to refit the effects. So they run on the response less the
// effects of the fit without borders, and their consensus is then fitted jointly.
class HeldEffects {
 public:
  // `whole` is the trial's problem with the whole basis.
  HeldEffects(Trial borderless, const Problem& whole);

  EffectFindings findings();

  const Trial& joint() const { return joint_; }
  // The whole problem as the searches see it: without the effects, and without times.
  Problem whole() const;

  // A trial of those rows, with the effects free again.
  Trial release(const Trial& held) const;

 private:
  Trial joint_;
  const Problem& whole_;
};

}  // namespace scvc
