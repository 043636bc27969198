#include "scc/scc.h"

#include "check.h"
#include "data.h"

namespace scvc::checks {
namespace {

// Of RSS / 2n, by site, for each term and then each global column.
Matrix lossGradient(const Data& data, const Surfaces& fit) {
  const int p = data.input.terms;
  const int width = p + data.input.globals;
  Matrix gradient = Matrix::Zero(width, data.sites());
  for (int row = 0; row < data.rows(); ++row) {
    const int site = data.siteOfRow[row];
    double residual = data.value(row, width);
    for (int k = 0; k < width; ++k) residual -= data.value(row, k) * (k < p ? fit.beta(k, site) : fit.gamma[k - p]);
    for (int k = 0; k < width; ++k) gradient(k, site) -= data.value(row, k) * residual / data.input.observations;
  }
  return gradient;
}

// The gradient, summed over the subtree below an edge, must cancel a subgradient of that edge's penalty.
void expectStationary(const Data& data, const scc::SccSettings& settings, const Surfaces& fit) {
  Matrix sums = lossGradient(data, fit);
  for (int site = data.sites() - 1; site > 0; --site) {
    const int parent = data.input.tree[2 * site - 1];
    for (int k = 0; k < data.input.terms; ++k) {
      const double lambda = settings.lambda[k];
      const double jump = fit.beta(k, site) - fit.beta(k, parent);
      const double gamma = settings.concavity.value_or(0);
      const double slope =
          gamma > 0 ? std::clamp((gamma * lambda - std::abs(jump)) / (gamma - 1), 0.0, lambda) : lambda;
      const double wanted = jump == 0 ? std::clamp(sums(k, site), -lambda, lambda) : -std::copysign(slope, jump);
      expectNear(sums(k, site), wanted, 1e-7, "an edge's multiplier");
    }
    sums.col(parent) += sums.col(site);
  }
  expectNear(sums.col(0).norm(), 0, 1e-7, "the gradient over the whole tree");
}

}  // namespace

void checkScc() {
  Draws draws(6);
  const Context context;
  for (const Recipe& recipe : {Recipe{120, 2, 0, 1}, Recipe{80, 1, 2, 1, Branching::path},
                               Recipe{40, 3, 1, 1, Branching::star}, Recipe{60, 6, 0, 1}}) {
    const Data data = randomData(recipe, draws);
    const scc::Scc method(data.problem(), context);
    scc::SccSettings settings;
    for (const double lambda : {0.1, 0.01, 0.001}) {
      for (const auto concavity : {std::optional<double>(), std::optional(3.7)}) {
        settings.lambda.assign(recipe.terms, lambda);
        settings.concavity = concavity;
        const scc::SccResult result = method.solve(settings, context);
        expect(result.converged, "convergence");
        const Surfaces& fit = result.surfaces;
        expectStationary(data, settings, fit);
        settings.beta.assign(fit.beta.data(), fit.beta.data() + fit.beta.size());
        settings.gamma.assign(fit.gamma.data(), fit.gamma.data() + fit.gamma.size());
      }
    }
  }
}

}  // namespace scvc::checks
