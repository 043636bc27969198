#include "estimator/baseline.h"

#include "clusters/refit.h"
#include "families/reweighting.h"
#include "kriging/kriging.h"

namespace scvc {

Baseline fitBaseline(const Problem& problem, const std::shared_ptr<const Layout>& layout,
                     const std::optional<GlmStart>& glm, const Context& context) {
  Observations rows = problem.observed();
  rows.effects = {};
  if (glm) {
    const auto [response, weights] = Reweighting{glm->response, glm->links}.working();
    rows.setResponse(response, weights);
  }
  const auto flat = std::make_shared<const Problem>(
      std::move(rows), std::make_shared<const Matrix>(Matrix::Ones(1, problem.sites())), std::nullopt, context);
  const std::vector<double> zeros(problem.terms());
  const Ridge ridge{zeros, zeros, zeros};
  const NormalEquations equations(flat, std::make_shared<const Whitening>(*flat),
                                  Partition(problem.terms(), Labels(problem.sites())), context);
  const KrigedFits fit{{{}, zeros},
                       {Refit(equations, ridge, context).surfaces()},
                       {1},
                       SurfaceCovariance::of(equations, ridge, 1, context)};
  return {Kriging(flat, layout, {fit}, 1, context).leftOut(context).links};
}

}  // namespace scvc
