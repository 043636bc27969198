#pragma once

#include "gwr/local_model.h"
#include "gwr/sample.h"

namespace scvc::gwr {

struct GwrResult {
  LocalModelData model;
  LocalFits fits;  // by site
  Vector gamma;
  Matrix globalCovariance;
  double df = 0;                   // tr S
  double noiseDf = 0;              // RSS / σ²: without site effects, n − 2 tr S + tr SᵀS
  Vector localR2;                  // by site
  std::vector<int> singularSites;  // by term, the global ones last: at how many sites the data do not determine it
};

// Geographically weighted regression at every site. `noiseVariance` is a rough σ², which only sets how uncertain an
// undetermined coefficient is said to be. With `bySite`, the covariances allow for any site effects.
GwrResult fitGwr(const Sample& sample, const Weighting& weighting, double noiseVariance, bool bySite, Context& context);

}  // namespace scvc::gwr
