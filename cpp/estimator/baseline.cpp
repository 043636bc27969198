#include "estimator/baseline.h"

#include "clusters/block_prior.h"
#include "families/reweighting.h"
#include "kriging/kriging.h"

namespace scvc {
namespace {

constexpr int kSteps = 6;  // of the effects' variances, and with them of the links

Vector linksOf(const Observations& rows, const Surfaces& fit) {
  Vector links(rows.weights.size());
  for (int r = 0; r < countOf(links); ++r) {
    links[r] = rows.row(r).head(rows.terms).dot(fit.beta.col(0)) +
               rows.row(r).segment(rows.terms, rows.globals).dot(fit.gamma) + rows.effects.shift(r, fit.effects);
  }
  return links;
}

}  // namespace

Baseline fitBaseline(const Problem& problem, const std::shared_ptr<const Layout>& layout,
                     const std::optional<GlmStart>& glm, const Context& context) {
  const std::vector<double> zeros(problem.terms());
  const int blocks = problem.observed().effects.blocks();
  Ridge ridge{zeros, zeros, zeros};
  ridge.effects.assign(blocks, BlockPrior::kHeldAtZero);
  auto flat = std::make_shared<const Problem>(problem.truncated(1));
  std::optional<Reweighting> loop;
  if (glm) loop.emplace(Reweighting{glm->response, glm->links, glm->links, 0, INT_MAX});
  std::optional<NormalEquations> equations;
  BlockPrior prior;

  for (int step = 0;; ++step) {
    if (loop) {
      Observations rows = problem.observed();
      const auto [response, weights] = loop->working();
      rows.setResponse(response, weights);
      flat = std::make_shared<const Problem>(flat->reweighted(std::move(rows), context));
    }
    if (loop || step == 0) {
      equations.emplace(flat, std::make_shared<const Whitening>(*flat),
                        Partition(problem.terms(), Labels(problem.sites())), context);
    }
    const Posterior posterior(std::make_shared<const Refit>(*equations, ridge, context), context);
    const Surfaces& fit = posterior.fit().surfaces();
    if (blocks == 0 || step == kSteps) {
      const KrigedFits alone{{{}, zeros}, {fit}, {1}, SurfaceCovariance::of(*equations, ridge, 1, context)};
      return {linksOf(flat->observed(), fit), posterior.df(),
              Kriging(flat, layout, {alone}, 1, context).leftOut(context).links};
    }
    const double variance = (fit.rss + posterior.fit().penalty()) / problem.observations() + 1e-100;
    if (step == 0) {
      prior = BlockPrior(*flat, variance);
      for (int b = 0; b < blocks; ++b) ridge.effects[b] = prior.usual(*flat, ridge.effectBlock(b), variance);
    } else {
      ridge = prior.updated(posterior, variance);
      if (loop) loop->advance(linksOf(flat->observed(), fit));
    }
  }
}

}  // namespace scvc
