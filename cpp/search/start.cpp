#include "search/start.h"

namespace scvc {

Partition sketchStart(const Study& study, const Problem& whole, const StartInput& input, Start& start) {
  const Problem& problem = *study.problem;
  const Context& context = study.context;
  const int p = problem.terms();
  AdmmSettings admm = input.admm;
  // The λ that suits a problem goes as √(L/n).
  const double share = problem.basisSize() * whole.observations() / (whole.basisSize() * problem.observations());
  for (int k = 0; k < p; ++k) {
    start.lambda.push_back(admm.lambda[k] * (input.given[k] == 1 ? 1 : study.settings.startLambda));
    admm.lambda[k] = start.lambda[k] * std::sqrt(share);
  }
  const bool brief = admm.maxIterations == 0;
  if (brief) admm.maxIterations = study.settings.startIterations;
  admm.clusterLimit.assign(p, brief ? std::max(10.0, problem.observations() / 8) : HUGE_VAL);

  const auto solver = input.fullSolver ? fullSolver(study.problem, context) : condensedSolver(study.problem, context);
  Partition partition;
  failureOf([&] {
    AdmmResult run = runAdmm(*solver->factor(study.surfaces.smoothing, input.theta, context), admm, context);
    partition = std::move(run.surfaces.partition);
    start.iterations = run.iterations;
    start.capped = run.status != AdmmStatus::converged;
  });
  return partition;
}

}  // namespace scvc
