#pragma once

#include "refine/trial.h"

namespace scvc {

// What the fit without borders says of the effects, under the searches' errors.
struct EffectFindings {
  std::vector<double> deviations;  // τ, by block
  // By term, if there are zones: the gain in −2 log likelihood over a fit whose zones do not differ in that term.
  std::vector<double> gains;
  // Terms × pairs of zones that touch: from the first to the second.
  Matrix jumps;
  Matrix standardErrors;
};

// The searches move one site at a time, far too often to refit the effects. So they run on the response less the
// effects of the fit without borders, and their consensus is then fitted jointly.
class HeldEffects {
 public:
  // `whole` is the trial's problem with the whole basis.
  HeldEffects(Trial borderless, const Problem& whole);

  EffectFindings findings();

  // The same trial and problem, without the effects.
  Trial borderless() const;
  Problem whole() const { return less(whole_); }

  // A trial of those rows, with the effects free again.
  Trial release(const Trial& held) const;

 private:
  Problem less(const Problem& problem) const;

  Trial joint_;
  const Problem& whole_;
};

}  // namespace scvc
