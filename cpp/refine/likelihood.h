#pragma once

#include <cmath>

namespace scvc {

// Normal errors, which the search assumes here alone. `squares` is rᵀQr + αᵀPα, and σ² is profiled out.
class Likelihood {
 public:
  // Residuals are never taken for smaller than rounding in a response of this mean square.
  Likelihood(double observations, double meanSquare)
      : observations_(observations), leastSquares_(1e-12 * std::fmax(meanSquare, 1e-100) * observations) {}

  // σ². A small change in the squares changes the deviance by as much over this.
  double variance(double squares) const { return (squares + leastSquares_) / observations_; }

  // −2 log L, less its constant.
  double deviance(double squares) const { return observations_ * std::log(variance(squares)); }

 private:
  double observations_;
  double leastSquares_;
};

}  // namespace scvc
