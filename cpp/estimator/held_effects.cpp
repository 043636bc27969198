#include "estimator/held_effects.h"

#include "estimator/variation.h"
#include "refine/tuning.h"

namespace scvc {

HeldEffects::HeldEffects(Trial borderless, const Problem& whole) : joint_(std::move(borderless)), whole_(whole) {
  settleErrors(joint_);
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

Problem HeldEffects::less(const Problem& problem) const {
  Observations rows = problem.observed();
  for (int r = 0; r < countOf(rows.weights); ++r)
    rows.values[static_cast<Index>(r + 1) * rows.width() - 1] -= rows.effects.shift(r, joint_.surfaces().effects);
  rows.effects = {};
  return problem.reweighted(std::move(rows), joint_.study().context);
}

Trial HeldEffects::borderless() const {
  Study study = joint_.study().on(std::make_shared<const Problem>(less(joint_.problem())));
  study.blocks.dropEffects(study.problem->terms());
  Ridge ridge = joint_.ridge();
  ridge.effects.clear();
  return {share(std::move(study)), joint_.partition(), std::move(ridge), joint_.errors()};
}

Trial HeldEffects::release(const Trial& held) const {
  Ridge ridge = held.ridge();
  for (const double lambda : joint_.ridge().effects)
    ridge.effects.push_back(lambda * held.variance() / joint_.variance());
  return {joint_.sharedStudy(), held.partition(), std::move(ridge), held.errors()};
}

}  // namespace scvc
