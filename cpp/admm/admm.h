#pragma once

#include "admm/penalty.h"
#include "admm/solver.h"
#include "clusters/surfaces.h"

namespace scvc {

struct AdmmSettings {
  Penalty penalty = Penalty::scad;
  double gamma = 3.7;
  std::vector<double> lambda;
  double tolerance = 0;  // on the norm of the primal residual; 0 runs every iteration
  int maxIterations = 0;
  std::vector<double> clusterLimit;  // by term: the run is abandoned if it settles above this; may be infinite
};

enum class AdmmStatus { converged, iterationCap, abandoned };

struct AdmmResult {
  AdmmStatus status = AdmmStatus::iterationCap;
  int iterations = 0;
  Surfaces surfaces;  // empty if abandoned
};

// The paper's algorithm, from η = υ = 0. `report` hears the share of the iterations that is done.
AdmmResult runAdmm(const Factor& factor, const AdmmSettings& settings, const Context& context,
                   const std::function<void(double)>& report = {});

}  // namespace scvc
