#include "gwr/site_effects.h"

#include <Eigen/LU>

#include "gwr/site_totals.h"

namespace scvc::gwr {
namespace {

// In standard errors. With less evidence of site effects, the rows count as independent, as in other GWR programs.
constexpr double kLeastEvidence = 2;
// Fisher scoring has settled to several digits well before this.
constexpr int kScoringSteps = 30;
// Of the rows' own variance, beside the total. It keeps the weights finite when visits repeat each other exactly.
constexpr double kLeastRowShare = 1e-6;

// Of the rows' own errors, σ² (1 − ρ), and of the sites', σ² ρ.
using Variances = Eigen::Vector2d;

// A sum of squares, whose expectation is `loadings` · the variances.
struct Squares {
  double value = 0;
  double df = 0;
  Eigen::Vector2d loadings = Eigen::Vector2d::Zero();
};

// One thread's regressions, each without the site at its centre.
class LeftOutErrors {
 public:
  LeftOutErrors(const Sample& sample, const Weighting& weighting, const Matrix& siteProducts, const Vector& gamma)
      : sample_(sample), siteProducts_(siteProducts), local_(sample.regression(weighting, kFitAccuracy)) {
    contrast_.resize(gamma.size() + 1);
    contrast_ << -gamma, 1;
  }

  // Splits the site's squared errors into those of their mean, and those about it.
  void split(int source, Squares& between, Squares& within) {
    local_.fitAt(sample_.tree().point(source), source);
    local_.sandwich(sample_.moments(), ofRows_);
    local_.sandwich(siteProducts_, ofSites_);
    beta_ = local_.coefficients().lazyProduct(contrast_);
    double weight = 0;
    double meanError = 0;
    meanX_.setZero(sample_.terms());
    for (int row = sample_.firstRow(source); row < sample_.firstRow(source + 1); ++row) {
      const double root = sample_.rootWeight(row);
      weight += root * root;
      meanError += root * errorAt(row);
      meanX_ += root * sample_.x(row);
    }
    meanError /= weight;
    meanX_ /= weight;
    between = {meanError * meanError, 1, Eigen::Vector2d(1 / weight, 1) + predictionLoadings(meanX_)};
    const double df = sample_.tree().mass(source) - 1;
    within = {0, df, {df, 0}};
    for (int row = sample_.firstRow(source); row < sample_.firstRow(source + 1); ++row) {
      const double error = errorAt(row) - sample_.rootWeight(row) * meanError;
      centred_ = sample_.x(row) - sample_.rootWeight(row) * meanX_;
      within.value += error * error;
      within.loadings += predictionLoadings(centred_);
    }
  }

 private:
  double errorAt(int row) const { return sample_.z(row).dot(contrast_) - sample_.x(row).dot(beta_); }

  Eigen::Vector2d predictionLoadings(const Vector& x) const {
    return Eigen::Vector2d(x.dot(ofRows_.lazyProduct(x)), x.dot(ofSites_.lazyProduct(x))).cwiseMax(0);
  }

  const Sample& sample_;
  const Matrix& siteProducts_;
  LocalRegression local_;
  Vector contrast_;  // (−γ, 1)
  Vector beta_;
  Vector meanX_;
  Vector centred_;
  Matrix ofRows_;  // β's covariance, for a unit of each variance
  Matrix ofSites_;
};

struct Scoring {
  Variances variances;
  double evidence;  // the sites' variance over its standard error at the starting point
};

// One step of Fisher scoring, with each sum of squares taken as an independent multiple of a χ².
Scoring scoringStep(const std::vector<Squares>& all, const Variances& from) {
  Eigen::Matrix2d information = Eigen::Matrix2d::Zero();
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();
  for (const auto& [value, df, loadings] : all) {
    if (df == 0) continue;
    const double expected = loadings.dot(from);
    const double weight = df / (2 * expected * expected);
    information += weight * loadings * loadings.transpose();
    sums += weight * value * loadings;
  }
  const Eigen::Matrix2d covariance = information.inverse();
  const Variances found = covariance * sums;
  return {found, found[1] / std::sqrt(covariance(1, 1))};
}

SiteEffects fitVariances(std::vector<Squares> all, int sites, const Context& context) {
  double unit = 0;  // σ², if ρ = 0. In this unit no fourth power overflows.
  double df = 0;
  for (const Squares& squares : all) {
    if (squares.df > 0) unit += squares.df * squares.value / squares.loadings[0];
    df += squares.df;
  }
  unit /= df;
  if (!(unit > 0)) return {};
  for (Squares& squares : all) squares.value /= unit;
  Variances variances(1, 0);
  for (int step = 0; step < kScoringSteps; ++step) {
    context.checkpoint();
    const auto [found, evidence] = scoringStep(all, variances);
    // The first step is the score test of ρ = 0.
    if (step == 0 && !(evidence > kLeastEvidence)) return {};
    variances = found.cwiseMax(0);
    variances[0] = std::max(variances[0], kLeastRowShare * variances.sum());
  }
  // The sites' variance rests on the sites alone, however many the rows. This is the variance of Student's t for them.
  const double siteDf = std::max(3, sites - 1);
  variances[1] *= siteDf / (siteDf - 2);
  const double total = unit * variances.sum();
  return std::isfinite(total) && total > 0 ? SiteEffects{total, variances[1] / variances.sum()} : SiteEffects{};
}

}  // namespace

SiteEffects estimateSiteEffects(const Sample& sample, const Weighting& weighting, const Vector& gamma,
                                const Context& context) {
  const SiteTree& tree = sample.tree();
  Matrix siteProducts = outerProducts(siteTotals(sample.moments(), sample.terms(), sample.transform(), tree), tree);
  tree.interpolate(siteProducts, context);
  std::vector<LeftOutErrors> errors(context.threads(), LeftOutErrors(sample, weighting, siteProducts, gamma));
  std::vector<Squares> all(2 * static_cast<std::size_t>(tree.sites()));  // between sites, then within them
  context.parallelRanges(tree.sites(), 32, [&](int begin, int end, int slot) {
    for (int source = begin; source < end; ++source) {
      context.checkpoint();
      if (tree.mass(source) > 0) errors[slot].split(source, all[source], all[tree.sites() + source]);
    }
  });
  const auto visited =
      std::count_if(all.begin(), all.begin() + tree.sites(), [](const Squares& mean) { return mean.df > 0; });
  return fitVariances(std::move(all), static_cast<int>(visited), context);
}

}  // namespace scvc::gwr
