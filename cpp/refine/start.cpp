#include "refine/start.h"

namespace scvc {

Start sketchStart(const Study& study, const StartInput& input, int wholeBasisSize) {
  const Problem& problem = *study.problem;
  const Context& context = study.context;
  const int p = problem.terms();
  require(countOf(input.admm.lambda) == p && countOf(input.given) == p, "a lambda for each term");
  Start start;
  AdmmSettings admm = input.admm;
  for (int k = 0; k < p; ++k) {
    start.lambda.push_back(admm.lambda[k] * (input.given[k] == 1 ? 1 : study.settings.startLambda));
    // The λ that suits a basis goes as the root of its size.
    admm.lambda[k] = start.lambda[k] * std::sqrt(1.0 * problem.basisSize() / wholeBasisSize);
  }
  const bool brief = admm.maxIterations == 0;
  if (brief) admm.maxIterations = study.settings.startIterations;
  admm.clusterLimit.assign(p, brief ? std::max(10.0, problem.observations() / 8) : HUGE_VAL);

  const auto solver = input.fullSolver ? fullSolver(study.problem, context) : condensedSolver(study.problem, context);
  survives([&] {
    AdmmResult run = runAdmm(*solver->factor(study.surfaces.smoothing, input.theta, context), admm, context);
    start.partition = std::move(run.surfaces.partition);
    start.iterations = run.iterations;
    start.capped = run.status != AdmmStatus::converged;
  });
  return start;
}

}  // namespace scvc
