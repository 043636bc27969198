#include "estimator/held_effects.h"

#include "estimator/variation.h"
#include "moves/tuning.h"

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
  if (trial.problem().effects() == nullptr) return trial;
  Ridge ridge = trial.ridge();
  ridge.effects.clear();
  return {share(heldStudy(trial, false)), trial.partition(), std::move(ridge), trial.errors()};
}

EffectFindings effectFindings(Trial borderless) {
  const EffectDesign& design = borderless.problem().observed().effects;
  if (design.empty()) return {};
  if (design.zoned() > 0) settleErrors(borderless);  // for their tests
  const int p = design.zoned();
  const int pairs = countOf(design.touching) / 2;
  EffectFindings result{{}, std::vector<double>(p), Matrix(p, pairs), Matrix(p, pairs)};
  for (const double lambda : borderless.ridge().effects)
    result.deviations.push_back(std::sqrt(borderless.variance() / lambda));
  borderless.study().context.parallelFor(
      p, [&](int k, int) { result.gains[k] = gainOfBlock(borderless, borderless.ridge().effectBlock(k)); });
  const Posterior& posterior = borderless.posterior();
  for (int e = 0; e < pairs; ++e) {
    for (int k = 0; k < p; ++k) {
      const int a = design.touching[2 * e] * p + k;
      const int b = design.touching[2 * e + 1] * p + k;
      const double variance = posterior.ofEffects(a, a) + posterior.ofEffects(b, b) - 2 * posterior.ofEffects(a, b);
      result.jumps(k, e) = borderless.surfaces().effects[b] - borderless.surfaces().effects[a];
      result.standardErrors(k, e) = std::sqrt(borderless.variance() * std::max(0.0, variance));
    }
  }
  return result;
}

}  // namespace scvc
