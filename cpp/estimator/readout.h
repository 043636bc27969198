#pragma once

#include "estimator/error_scale.h"
#include "kriging/kriging.h"

namespace scvc {

// Sums of global coefficients and effects that are to be estimated, such as the points of a curve.
struct Probes {
  Matrix rows;  // (p + q) × probes
  EffectDesign effects;
};

// What is asked of a fit beyond its coefficients.
struct Questions {
  Probes probes;
  // By factor: each row's level. The noise may differ by them. Absent where a family fixes it.
  std::optional<std::vector<std::vector<int>>> factors;
};

// What an average of fits says of its own rows.
struct Readout {
  Estimates estimates;  // by visit
  LeftOut leftOut;
  Vector errorSizes;  // of those rows: each error over its standard deviation, unsigned
  double noise = 0;   // σ, for a row of average weight
  double df = 0;      // the hat matrix's trace

  // By row: what groups and curves add, if there are effects; and the variance of xᵀβ + wᵀγ.
  Vector shifts;
  Vector variances;

  ErrorScale errorScale;  // of normal rows

  Vector probeMeans;
  Vector probeVariances;
};

Readout readOut(const std::shared_ptr<const Problem>& problem, const std::shared_ptr<const Layout>& layout,
                const std::vector<KrigedFits>& fits, const Questions& questions, const Context& context);

}  // namespace scvc
