#pragma once

#include <vector>

#include "support/matrix.h"

namespace scvc {

// Weighted least squares on dense columns. They are taken in order, and one that the earlier ones determine is left
// out, with a coefficient of 0. Columns far from zero should be centred first.
class LeastSquares {
 public:
  // `design` is rows × columns. A column is determined if less than `tolerance` of its squares is its own.
  LeastSquares(const ConstMatrixRef& design, const Vector& response, const Vector& weights, double tolerance);

  const std::vector<int>& kept() const { return kept_; }
  const Vector& coefficients() const { return coefficients_; }
  const Vector& residuals() const { return residuals_; }
  double squares() const { return squares_; }  // Σ weight · residual²
  Matrix inverse() const;                      // (XᵀWX)⁻¹, with zeros for the columns left out

 private:
  std::vector<int> kept_;
  Matrix root_;  // T, with TᵀT = (XᵀWX)⁻¹
  Vector coefficients_;
  Vector residuals_;
  double squares_;
};

// The chance of an F statistic this large, by Paulson's approximation.
double chanceOfF(double f, double df, double restDf);

}  // namespace scvc
