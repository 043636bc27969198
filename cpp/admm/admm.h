#pragma once

#include "admm/penalty.h"
#include "admm/solver.h"
#include "clusters/surfaces.h"

namespace scvc {

struct AdmmSettings {
  Penalty penalty = Penalty::scad;
  double gamma = 3.7;
  std::vector<double> lambda;
  double tolerance = 0;  // on both residuals, as root mean squares over the edges; 0 runs every iteration
  int maxIterations = 0;
  int clusterLimit = 0;  // gives up on a term that settles above this many clusters; 0 never does
};

enum class AdmmStatus { converged, iterationCap, abandoned };

struct AdmmResult {
  AdmmStatus status = AdmmStatus::iterationCap;
  int iterations = 0;
  Surfaces surfaces;  // empty if abandoned
};

// The paper's algorithm, from η = υ = 0.
AdmmResult runAdmm(const Factor& factor, const AdmmSettings& settings, Context& context);

}  // namespace scvc
