#pragma once

#include "gwr/count_sample.h"
#include "gwr/local_model.h"

// Geographically weighted generalised linear models (Nakaya, Fotheringham, Brunsdon and Charlton). Global coefficients
// maximise the likelihood that is left once the local ones have followed them. With R = w − (−∂β/∂γ)ᵀx and ω a row's
// working weight, their information is M = Σ ω R Rᵀ.
namespace scvc::gwr {

// Of the orthonormal columns.
struct CountGlobals {
  Vector gamma;
  Matrix covariance;
  Matrix excess;  // what an overdispersion of 1 adds to that
};

// What the regressions at all sites come to.
struct CountSurvey {
  CountGlobals globals;
  Vector links;        // by input row; 0 for one of no weight
  double df = 0;       // tr S, less the global terms
  double leftOut = 0;  // the deviance of each site when it is left out, with γ held
  // For AICc. A steadied regression's leverage understates how it follows its own rows, so those count as left out.
  double deviance = 0;
  double regularDf = 0;
  int steadiedSites = 0;
  std::vector<int> singularSites;  // as in GwrResult
};

// For `grain`, see scoreGwr. A `rough` survey is good enough to compare bandwidths.
CountSurvey surveyCounts(const CountSample& sample, const Weighting& weighting, double grain, bool rough,
                         Context& context);

struct CountFits {
  LocalFits local;  // their covariances are absolute, as is that of γ
  Vector gamma;
  Matrix globalCovariance;
};

CountFits fitCountsAt(const CountSample& sample, const Weighting& weighting, const CountGlobals& globals,
                      double overdispersion, const std::vector<Place>& places, Context& context);

}  // namespace scvc::gwr
