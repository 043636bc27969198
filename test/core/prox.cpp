#include "admm/penalty.h"
#include "check.h"

namespace scvc::checks {
namespace {

double penaltyAt(Penalty penalty, double t, double lambda, double gamma) {
  if (penalty == Penalty::lasso) return lambda * t;
  const double capped = std::min(t, gamma * lambda);
  if (penalty == Penalty::mcp) return lambda * capped - capped * capped / (2 * gamma);
  if (t <= lambda) return lambda * t;
  return (2 * gamma * lambda * capped - capped * capped - lambda * lambda) / (2 * (gamma - 1));
}

// The ‖η‖ that minimises P(‖η‖) + (θ/2)(‖η‖ − ‖δ‖)², on ever finer grids.
double searchProx(Penalty penalty, double norm, double lambda, double gamma, double theta) {
  const auto objective = [&](double t) {
    return penaltyAt(penalty, t, lambda, gamma) + theta / 2 * (t - norm) * (t - norm);
  };
  double best = 0;
  for (const double step : {1e-1, 1e-3, 1e-5}) {
    const double middle = best;
    for (int i = -100; i <= 100; ++i) {
      const double t = std::max(0.0, middle + i * step);
      if (objective(t) < objective(best)) best = t;
    }
  }
  return best;
}

}  // namespace

void checkProx() {
  constexpr double kLambda = 0.8;
  constexpr double kGamma = 3.7;
  for (const Penalty penalty : {Penalty::scad, Penalty::mcp, Penalty::lasso}) {
    for (const double theta : {0.5, 1.0, 3.0}) {
      const Shrinkage rule = shrinkageOf(penalty, kLambda, kGamma, theta);
      for (int i = 0; i < 50; ++i) {
        const double norm = 0.09 * i;
        expectNear(norm * shrinkFactor(rule, norm * norm), searchProx(penalty, norm, kLambda, kGamma, theta), 2e-5,
                   "the prox");
      }
    }
  }
  expect(kindOfFailure([] { shrinkageOf(Penalty::scad, 1, 3, 0.4); }) == Failure::Kind::invalidInput,
         "a refusal where the prox is not unique");
}

}  // namespace scvc::checks
