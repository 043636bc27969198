#include "regression/least_squares.h"

#include "support/failure.h"

namespace scvc {
namespace {

constexpr double kRoundingSquares = 1e-18;  // of a column of standardised values that holds nothing else

}  // namespace

// Gram and Schmidt's process, in the inner product XᵀWX. Each row of T is a kept column, less its part in the earlier.
LeastSquares::LeastSquares(const ConstMatrixRef& design, const Vector& response, const Vector& weights,
                           double tolerance)
    : root_(Matrix::Zero(design.cols(), design.cols())) {
  require(response.size() == design.rows() && weights.size() == design.rows(), "a response and a weight for each row");
  const Matrix weighted = weights.asDiagonal() * design;
  const Matrix gram = dense::inner(design, weighted);
  for (int j = 0; j < design.cols(); ++j) {
    const Vector shared = dense::product(root_, gram.col(j));
    const double own = gram(j, j) - shared.squaredNorm();
    if (!(own > tolerance * gram(j, j) && gram(j, j) > kRoundingSquares)) continue;
    root_.row(j) = (Vector::Unit(design.cols(), j) - dense::inner(root_, shared)) / std::sqrt(own);
    kept_.push_back(j);
  }
  coefficients_ = dense::inner(root_, dense::product(root_, dense::inner(weighted, response)));
  residuals_ = response - dense::product(design, coefficients_);
  squares_ = weights.dot(residuals_.cwiseAbs2());
}

double chanceOfF(double f, double df, double restDf) {
  const double root = std::cbrt(std::max(f, 0.0));
  const double above = 2 / (9 * df);
  const double below = 2 / (9 * restDf);
  return std::erfc(((1 - below) * root - (1 - above)) / std::sqrt(2 * (above + below * root * root))) / 2;
}

Matrix LeastSquares::inverse() const { return dense::inner(root_, root_); }

}  // namespace scvc
