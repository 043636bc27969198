#pragma once

#include "gwr/sample.h"

// Mixed GWR (Fotheringham, Brunsdon and Charlton). With S the hat matrix of the local regressions, R = (I − S) W and
// M = RᵀR, the global coefficients are γ = M⁺ Rᵀ (I − S) y, and the local ones are those of y − Wγ.
namespace scvc::gwr {

struct GlobalRegression {
  Vector gamma;
  PseudoInverse solver;  // of M
};

// `residuals` is (I − S)(w, y), with a column a row.
GlobalRegression fitGlobals(const Sample& sample, const Matrix& residuals, const Context& context);

struct GlobalPart {
  Vector gamma;
  Matrix influence;     // q × rows: γ = influence · y
  Matrix covariance;    // of γ, over σ²
  Matrix undetermined;  // the projector on the directions of γ that the local regressions absorb
  double df = 0;        // what γ adds to the trace of the hat matrix
  double noiseDf = 0;   // and what it takes from the residuals' degrees of freedom
};

GlobalPart estimateGlobals(const Sample& sample, const Weighting& weighting, const Context& context);

}  // namespace scvc::gwr
