#pragma once

#include "fields/covariance.h"

namespace scvc {

// Where a component starts, which is also the centre of its prior.
struct ComponentPrior {
  double share;  // of the variance about a plane
  double range;  // in extents
  double smoothness;
};

// The weak prior on a covariance. It keeps small tables stable, and large ones overrule it.
struct FieldSettings {
  // The intercept has a rough, short field and a smooth, long one.
  ComponentPrior rough{0.2, 0.04, 0.1};
  ComponentPrior smooth{0.2, 0.12, 0.9};
  ComponentPrior slope{0.05, 0.15, 0.4};  // Its share falls as the root of the number of slopes.
  // With times, each of those has a twin that changes.
  ComponentPrior roughChange{0.1, 0.06, 0.1};
  ComponentPrior smoothChange{0.1, 0.4, 0.5};
  ComponentPrior slopeChange{0.02, 0.4, 0.4};
  double duration = 0.1;         // of the span of the times
  double leastRange = 1.2;       // of a centre, in spacings of the sites
  double leastCountRange = 2.5;  // likewise, of any field under counts
  double siteShare = 0.3;
  double noiseSlopeShare = 0.01;
  double noiseShare = 0.4;
  // Each parameter costs slope · (√(width² + Δ²) − width), Δ from its centre: normal nearby, and with heavy tails.
  struct Spread {
    double width;
    double slope;
  };
  Spread logVariance{2, 0.9};
  Spread logLesserVariance{2, 0.5};  // of the sites' effects and the noise's slopes, which are often absent
  Spread logNoise{1, 1.5};           // Tighter, as on a small table a short field can pass for all the noise.
  Spread logRange{2, 6};
  Spread logDuration{2, 1};
  Spread logitSmoothness{2, 1.2};
  Spread stretch{0.5, 10};
  Spread adaptation{0.5, 8};
  // Variances stay within e^±this of their centres, so that the small matrices can be factored in doubles.
  double logVarianceBound = 15;
};

// A covariance's parameters as one vector, in the kernels' order, on scales where they are nearly normal.
class FieldPrior {
 public:
  // `variance` is that of the residuals about a plane for each term.
  FieldPrior(const Problem& problem, const Layout& layout, double variance, const FieldSettings& settings);

  const Covariance& center() const { return center_; }

  // For rows whose weights are their precisions: a noise of about 1 that does not grow with a covariate. Their fields
  // must reach across neighbouring sites, or one could pass for that noise, and so for the counts' overdispersion.
  void expectUnitNoise();
  void floorNoise(double least) { lower_.tail(kSharedParameters)[kLogNoise] = std::log(least); }

  // Holds a term's fields at nothing, here and in the covariance.
  void remove(int term, Covariance& covariance);

  static Vector pack(const Covariance& covariance);
  Covariance unpack(const Vector& parameters) const;
  Vector clamp(const Vector& parameters) const { return parameters.cwiseMax(lower_).cwiseMin(upper_); }

  // −2 log of the density, less its constant.
  double cost(const Covariance& covariance) const;
  Vector gradient(const Vector& parameters) const;
  // Of a parabola that touches the cost here, and lies above it.
  Vector curvature(const Vector& parameters) const;

 private:
  Covariance center_;
  double leastCountRange_;
  Vector mean_;
  Vector width_;
  Vector slope_;
  Vector lower_;
  Vector upper_;
};

}  // namespace scvc
