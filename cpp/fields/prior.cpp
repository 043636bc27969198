#include "fields/prior.h"

namespace scvc {

FieldPrior::FieldPrior(const Problem& problem, const Layout& layout, double variance, const FieldSettings& settings) {
  const int p = problem.terms();
  const Vector means = problem.centers();
  const Vector spreads = problem.spreads();
  center_.centers.assign(means.data(), means.data() + p);
  const double spacing = layout.extent() / std::sqrt(problem.sites());
  leastCountRange_ = settings.leastCountRange * spacing;
  const auto add = [&](int term, const ComponentPrior& prior, double duration = 0) {
    const double share = term == 0 ? prior.share : prior.share / std::sqrt(p - 1);
    center_.components.push_back({term, share * variance / spreads[term],
                                  std::max(prior.range * layout.extent(), settings.leastRange * spacing),
                                  prior.smoothness, duration});
  };
  add(0, settings.rough);
  add(0, settings.smooth);
  for (int k = 1; k < p; ++k) {
    add(k, settings.slope);
    center_.noiseSlopes.push_back(settings.noiseSlopeShare * variance / spreads[k]);
  }
  if (problem.timed()) {
    add(0, settings.roughChange, settings.duration);
    add(0, settings.smoothChange, settings.duration);
    for (int k = 1; k < p; ++k) add(k, settings.slopeChange, settings.duration);
  }
  // With one row a site, a site's effect cannot be told from noise.
  bool repeated = false;
  for (int site = 0; site < problem.sites(); ++site) repeated = repeated || problem.mass(site) > 1;
  center_.siteVariance = repeated ? settings.siteShare * variance / spreads[0] : 0;
  center_.noise = settings.noiseShare * variance;

  mean_ = pack(center_);
  width_ = slope_ = lower_ = upper_ = mean_;
  int at = 0;
  const auto describe = [&](const FieldSettings::Spread& spread, double below, double above) {
    width_[at] = spread.width;
    slope_[at] = spread.slope;
    lower_[at] -= below;
    upper_[at++] += above;
  };
  const double bound = settings.logVarianceBound;
  for (int c = 0; c < countOf(center_.components); ++c) {
    describe(settings.logVariance, bound + 5, bound / 2);
    describe(settings.logRange, 9, 4);
    describe(settings.logitSmoothness, 8, 8);
  }
  for (int k = 1; k < p; ++k) describe(settings.logLesserVariance, bound + 5, bound / 2);
  for (int c = 0; c < center_.changingCount(); ++c) describe(settings.logDuration, 14, 6);
  describe(settings.logLesserVariance, bound + 5, bound / 2);
  describe(settings.logNoise, bound, bound / 2);
  describe(settings.stretch, 5, 5);
  describe(settings.stretch, 5, 5);
  describe(settings.adaptation, 0.5, 1.25);
}

void FieldPrior::expectUnitNoise() {
  center_.noise = 1;
  for (double& slope : center_.noiseSlopes) slope *= 1e-9;
  const Vector shift = pack(center_) - mean_;
  for (Vector* vector : {&mean_, &lower_, &upper_}) *vector += shift;
  for (int c = 0; c < countOf(center_.components); ++c) lower_[kPerComponent * c + 1] = std::log(leastCountRange_);
}

void FieldPrior::remove(int term, Covariance& covariance) {
  for (int c = 0; c < countOf(center_.components); ++c) {
    if (center_.components[c].term != term) continue;
    const int at = kPerComponent * c;
    mean_[at] = upper_[at] = lower_[at];
    if (!covariance.independent()) covariance.components[c].variance = std::exp(lower_[at]);
  }
}

Vector FieldPrior::pack(const Covariance& covariance) {
  Vector parameters(covariance.parameterCount());
  double* next = parameters.data();
  for (const auto& [term, variance, range, smoothness, duration] : covariance.components) {
    for (const double value : {variance, range, smoothness / (1 - smoothness)}) *next++ = std::log(value);
  }
  for (const double slope : covariance.noiseSlopes) *next++ = std::log(slope);
  for (const FieldComponent& component : covariance.components) {
    if (component.duration > 0) *next++ = std::log(component.duration);
  }
  next[kLogSite] = covariance.siteVariance > 0 ? std::log(covariance.siteVariance) : 0;
  next[kLogNoise] = std::log(covariance.noise);
  next[kStretchAlong] = covariance.stretch[0];
  next[kStretchAcross] = covariance.stretch[1];
  next[kAdaptation] = covariance.adaptation;
  return parameters;
}

Covariance FieldPrior::unpack(const Vector& parameters) const {
  Covariance covariance = center_;
  const double* next = parameters.data();
  for (FieldComponent& component : covariance.components) {
    component = {component.term, std::exp(next[0]), std::exp(next[1]), 1 / (1 + std::exp(-next[2])),
                 component.duration};
    next += kPerComponent;
  }
  for (double& slope : covariance.noiseSlopes) slope = std::exp(*next++);
  for (FieldComponent& component : covariance.components) {
    if (component.duration > 0) component.duration = std::exp(*next++);
  }
  if (center_.siteVariance > 0) covariance.siteVariance = std::exp(next[kLogSite]);
  covariance.noise = std::exp(next[kLogNoise]);
  covariance.stretch = {next[kStretchAlong], next[kStretchAcross]};
  covariance.adaptation = next[kAdaptation];
  return covariance;
}

namespace {

// √(width² + Δ²). The stretch's two parameters share one Δ, so that no direction is favoured.
Vector distances(const Vector& offsets, const Vector& width) {
  Vector squares = offsets.cwiseAbs2();
  auto stretch = squares.tail(kSharedParameters).segment(kStretchAlong, 2);
  stretch.setConstant(stretch.sum());
  return (squares + width.cwiseAbs2()).cwiseSqrt();
}

}  // namespace

double FieldPrior::cost(const Covariance& covariance) const {
  if (covariance.independent()) return 0;
  const Vector costs = slope_.cwiseProduct(distances(pack(covariance) - mean_, width_) - width_);
  return costs.sum() - costs.tail(kSharedParameters)[kStretchAcross];
}

Vector FieldPrior::curvature(const Vector& parameters) const {
  return slope_.cwiseQuotient(distances(parameters - mean_, width_));
}

Vector FieldPrior::gradient(const Vector& parameters) const {
  return curvature(parameters).cwiseProduct(parameters - mean_);
}

}  // namespace scvc
