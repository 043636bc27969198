#include "refine/starts.h"

#include "refine/descent.h"
#include "refine/search.h"

namespace scvc {

Starts sketchStarts(const SharedStudy& study, const StartInput& input, int wholeBasisSize) {
  const Problem& problem = *study->problem;
  const SearchSettings& settings = study->settings;
  const Context& context = study->context;
  const int p = problem.terms();
  require(countOf(input.admm.lambda) == p && countOf(input.given) == p, "a λ for each term");
  const int count = allWithin(input.given, 1, 1) ? 1 : 1;
  const auto lambdaOf = [&](int start, double factor) {
    std::vector<double> lambda = input.admm.lambda;
    for (int k = 0; k < p; ++k) lambda[k] *= factor * (input.given[k] == 1 ? 1 : std::pow(10, settings.startExponents[start]));
    return lambda;
  };
  AdmmSettings admm = input.admm;
  const bool brief = admm.maxIterations == 0;
  if (brief) admm.maxIterations = settings.startIterations;
  admm.clusterLimit.assign(p, brief ? std::max(10.0, problem.observations() / 8) : HUGE_VAL);

  Starts starts{{}, lambdaOf(0, 1)};
  std::shared_ptr<const Factor> factor;
  const auto solver = input.fullSolver ? fullSolver(study->problem, context) : condensedSolver(study->problem, context);
  if (!survives([&] { factor = solver->factor(study->surfaces.smoothing, input.theta, context); })) return starts;
  std::vector<Partition> found(count);
  context.parallelFor(count, [&](int start, int) {
    survives([&] {
      AdmmSettings own = admm;
      // The λ that suits a basis goes as the root of its size.
      own.lambda = lambdaOf(start, std::sqrt(1.0 * problem.basisSize() / wholeBasisSize) * 2);
      AdmmResult run = runAdmm(*factor, own, context);
      if (start == 0) starts.iterations = run.iterations;
      if (start == 0) starts.capped = run.status != AdmmStatus::converged;
      if (run.status == AdmmStatus::abandoned) return;
      found[start] = std::move(run.surfaces.partition);
    });
  });
  for (Partition& partition : found) {
    if (!partition.empty()) starts.partitions.push_back(std::move(partition));
  }
  return starts;
}

}  // namespace scvc
