#pragma once

#include <cmath>

namespace scvc {

// Normal errors, which the search assumes here alone. `squares` is rᵀQr + αᵀPα, and σ² is profiled out, down to a
// floor: counts vary at least as much as their family says.
class Likelihood {
 public:
  // Residuals are never taken for smaller than rounding in a response of this mean square.
  Likelihood(double observations, double meanSquare, double leastVariance)
      : observations_(observations),
        leastSquares_(1e-12 * std::fmax(meanSquare, 1e-100) * observations),
        leastVariance_(leastVariance) {}

  // σ². A small change in the squares changes the deviance by as much over this.
  double variance(double squares) const { return std::fmax((squares + leastSquares_) / observations_, leastVariance_); }

  // −2 log L, less its constant.
  double deviance(double squares) const {
    const double sigma2 = variance(squares);
    return observations_ * (std::log(sigma2) - 1) + (squares + leastSquares_) / sigma2;
  }

 private:
  double observations_;
  double leastSquares_;
  double leastVariance_;
};

}  // namespace scvc
