#include "estimator/held_effects.h"

#include "estimator/variation.h"
#include "refine/tuning.h"

namespace scvc {

namespace {

Problem less(const Problem& problem, const Trial& trial, bool timeless) {
  Observations rows = problem.observed();
  for (int r = 0; r < countOf(rows.weights); ++r)
    rows.values[static_cast<Index>(r + 1) * rows.width() - 1] -= rows.effects.shift(r, trial.surfaces().effects);
  rows.effects = {};
  if (timeless) rows.times.clear();
  return problem.reweighted(std::move(rows), trial.study().context);
}

}  // namespace

Study heldStudy(const Trial& trial, bool timeless) {
  Study held = trial.study().on(std::make_shared<const Problem>(less(trial.problem(), trial, timeless)));
  held.blocks.dropEffects(held.problem->terms());
  return held;
}

Trial heldAt(const Trial& trial) {
  Ridge ridge = trial.ridge();
  ridge.effects.clear();
  return {share(heldStudy(trial, false)), trial.partition(), std::move(ridge), trial.errors()};
}

HeldEffects::HeldEffects(Trial borderless, const Problem& whole) : joint_(std::move(borderless)), whole_(whole) {
  if (whole.observed().effects.zoned() > 0) settleErrors(joint_);  // for their tests
}

EffectFindings HeldEffects::findings() {
  const EffectDesign& design = joint_.problem().observed().effects;
  const int p = design.zoned();
  const int pairs = countOf(design.touching) / 2;
  EffectFindings result{{}, std::vector<double>(p), Matrix(p, pairs), Matrix(p, pairs)};
  for (const double lambda : joint_.ridge().effects) result.deviations.push_back(std::sqrt(joint_.variance() / lambda));
  joint_.study().context.parallelFor(
      p, [&](int k, int) { result.gains[k] = gainOfBlock(joint_, joint_.ridge().effectBlock(k)); });
  const Posterior& posterior = joint_.posterior();
  for (int e = 0; e < pairs; ++e) {
    for (int k = 0; k < p; ++k) {
      const int a = design.touching[2 * e] * p + k;
      const int b = design.touching[2 * e + 1] * p + k;
      const double variance = posterior.ofEffects(a, a) + posterior.ofEffects(b, b) - 2 * posterior.ofEffects(a, b);
      result.jumps(k, e) = joint_.surfaces().effects[b] - joint_.surfaces().effects[a];
      result.standardErrors(k, e) = std::sqrt(joint_.variance() * std::max(0.0, variance));
    }
  }
  return result;
}

Problem HeldEffects::whole() const { return less(whole_, joint_, true); }

Trial HeldEffects::release(const Trial& held) const {
  Ridge ridge = held.ridge();
  for (const double lambda : joint_.ridge().effects)
    ridge.effects.push_back(lambda * held.variance() / joint_.variance());
  return {joint_.sharedStudy(), held.partition(), std::move(ridge), held.errors()};
}

}  // namespace scvc
