#include "gwr/gwr.h"

#include "gwr/globals.h"
#include "gwr/site_effects.h"
#include "gwr/site_totals.h"

namespace scvc::gwr {
namespace {

// Calls body(source, slot) for every site, while the progress goes from `from` to `to`.
template <class Body>
void forEachSite(const SiteTree& tree, Context& context, double from, double to, const Body& body) {
  context.parallelRanges(tree.sites(), 32, [&](int begin, int end, int slot) {
    for (int source = begin; source < end; ++source) {
      context.checkpoint();
      body(source, slot);
    }
    context.report(from + (to - from) * end / tree.sites());
  });
}

template <class Storage>
std::vector<double> flatten(const Storage& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

// (2q + 1) × rows: y − wᵀγ, w, and the influence on γ.
Matrix responsesOf(const Sample& sample, const GlobalPart& global) {
  const int q = sample.globals();
  Matrix responses(2 * q + 1, sample.rowCount());
  for (int row = 0; row < sample.rowCount(); ++row) {
    responses(0, row) = sample.z(row)[q] - sample.z(row).head(q).dot(global.gamma);
    responses.col(row).segment(1, q) = sample.z(row).head(q);
  }
  responses.bottomRows(q) = global.influence;
  return responses;
}

LocalModelData modelOf(const Sample& sample, const Weighting& weighting, const GlobalPart& global,
                       const Matrix& moments, double vagueness, double siteShare) {
  const int q = sample.globals();
  Matrix covariance = global.covariance;
  if (q > 0 && siteShare > 0) {
    const Matrix influences = siteInfluences(moments, sample.terms(), q, sample.transform(), sample.tree());
    covariance = (1 - siteShare) * covariance + siteShare * dense::outer(influences, influences);
  }
  LocalModelData model{sample.terms(),
                       q,
                       weighting,
                       {},
                       flatten(sample.transform()),
                       flatten(Vector(sample.leastSquares() + sample.transform().rightCols(q) * global.gamma)),
                       flatten(Matrix(covariance + vagueness * global.undetermined)),
                       vagueness,
                       siteShare};
  model.moments.resize(model.channels() * sample.tree().sites());
  for (int source = 0; source < sample.tree().sites(); ++source) {
    std::copy_n(&moments(0, source), model.channels(), &model.moments[model.channels() * sample.tree().site(source)]);
  }
  return model;
}

// The channels of local R²: Σ 1, y, y² and residual², each weighted.
enum Spread { kWeight, kSum, kSquares, kResiduals, kSpreads };

// 1 − Σ K e² / Σ K (y − ȳ)², ȳ being the local mean.
double localR2(const Vector& sums) {
  const double total = sums[kWeight] > 0 ? sums[kSquares] - sums[kSum] * sums[kSum] / sums[kWeight] : 0;
  const double rounding = 1e-12 * sums[kSquares];
  if (total > rounding) return 1 - sums[kResiduals] / total;
  return sums[kResiduals] > rounding ? 0 : 1;
}

// What the regression at each site gives beside its coefficients.
struct Tallies {
  Matrix traces;             // 2 × sites: the site's share of tr S and of tr SᵀS
  Matrix spreads;            // channels
  Eigen::MatrixXi singular;  // p × threads
};

void tally(const Sample& sample, const Matrix& responses, const LocalModel::Fitter& fitter, int source, int slot,
           Tallies& tallies) {
  const LocalRegression& local = fitter.regression();
  for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
    const auto x = sample.x(row);
    const double root = sample.rootWeight(row);
    const double y = sample.givenResponse(row);
    const double residual = responses(0, row) - x.dot(local.coefficients().col(0));
    tallies.traces(0, source) += x.dot(local.inverse().lazyProduct(x));
    tallies.traces(1, source) += x.dot(fitter.sandwich().lazyProduct(x));
    tallies.spreads.col(source) += Eigen::Vector4d(root * root, root * y, y * y, residual * residual);
  }
  for (int k = 0; local.null().cols() > 0 && k < sample.terms(); ++k) {
    tallies.singular(k, slot) += movesAlong(sample.transform().row(k).head(sample.terms()), local.null()) ? 1 : 0;
  }
}

}  // namespace

GwrResult fitGwr(const Sample& sample, const Weighting& weighting, double noiseVariance, bool bySite,
                 Context& context) {
  const SiteTree& tree = sample.tree();
  const int p = sample.terms();
  const int q = sample.globals();
  const GlobalPart global = estimateGlobals(sample, weighting, context);
  const SiteEffects effects = bySite ? estimateSiteEffects(sample, weighting, global.gamma, context) : SiteEffects{};
  const double variance = effects.share > 0 ? effects.variance : noiseVariance;
  // An undetermined coefficient keeps its global value, so it is as uncertain as the global fit is poor.
  const double vagueness = variance > 0 ? std::clamp(sample.leastSquaresVariance() / variance, 1.0, 1e12) : 1;
  const Matrix responses = responsesOf(sample, global);
  GwrResult result;
  result.model = modelOf(sample, weighting, global, sample.momentsWith(responses, context), vagueness, effects.share);
  const LocalModel model(sample.sharedTree(), result.model, context);

  result.fits = model.allocate(tree.sites());
  Tallies tallies{Matrix::Zero(2, tree.sites()), zeroChannels(kSpreads, tree),
                  Eigen::MatrixXi::Zero(p, context.threads())};
  std::vector<LocalModel::Fitter> fitters(context.threads(), LocalModel::Fitter(model));
  forEachSite(tree, context, q > 0 ? 0.3 : 0, 0.65, [&](int source, int slot) {
    fitters[slot].fitAt(tree.point(source), tree.site(source), result.fits);
    tally(sample, responses, fitters[slot], source, slot, tallies);
  });

  tree.interpolate(tallies.spreads, context);
  result.localR2.resize(tree.sites());
  std::vector<Window> windows(context.threads(), Window(tree, weighting, kFitAccuracy));
  forEachSite(tree, context, 0.65, 1, [&](int source, int slot) {
    Vector sums;
    windows[slot].open(tree.point(source));
    windows[slot].sum(tallies.spreads, kSpreads, sums);
    result.localR2[tree.site(source)] = localR2(sums);
  });

  const Vector traces = tallies.traces.rowwise().sum();
  result.df = traces[0] + global.df;
  result.noiseDf = effects.share > 0 ? tallies.spreads.row(kResiduals).head(tree.sites()).sum() / effects.variance
                                     : sample.observations() - 2 * traces[0] + traces[1] - global.noiseDf;
  result.gamma = Eigen::Map<const Vector>(result.model.offset.data() + p, q);
  result.globalCovariance = model.globalCovariance();
  for (int k = 0; k < p; ++k) result.singularSites.push_back(tallies.singular.row(k).sum());
  for (int g = p; g < p + q; ++g) {
    result.singularSites.push_back(movesAlong(sample.transform().row(g).tail(q), global.undetermined) ? tree.sites()
                                                                                                      : 0);
  }
  return result;
}

}  // namespace scvc::gwr
