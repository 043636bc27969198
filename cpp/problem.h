#pragma once

#include <vector>

#include "support/context.h"
#include "support/matrix.h"
#include "tree.h"

namespace scvc {

// yᵢ = Σₖ xᵢₖ B(sᵢ)ᵀaₖᵢ + wᵢᵀγ + noise, with the rows sorted by site.
struct ProblemInput {
  int terms = 0;               // p
  int globals = 0;             // q
  int basisSize = 0;           // L; its first three columns (or its only one) carry no ridge
  double observations = 0;     // n: the rows of positive weight
  std::vector<int> rowStart;   // sites + 1
  std::vector<double> mass;    // sites: each one's share of n, by which it carries the ridge
  std::vector<double> basis;   // sites × L
  std::vector<double> values;  // rows × (p + q + 1): x, w and y, each times √weight
  std::vector<int> tree;       // pairs of sites
};

// The validated data. A site's rows share their coefficients, so they are rotated into at most p rows; what is left
// over involves only γ.
class Problem {
 public:
  Problem(ProblemInput input, const Context& context);

  int sites() const { return countOf(mass_); }
  int terms() const { return terms_; }
  int globals() const { return globals_; }
  int basisSize() const { return basisSize_; }
  int freeSize() const { return std::min(basisSize_, 3); }
  int width() const { return terms_ + globals_ + 1; }
  double observations() const { return observations_; }
  double mass(int site) const { return mass_[site]; }
  const Tree& tree() const { return tree_; }

  Eigen::Map<const Vector> basis(int site) const {
    return {basis_.data() + static_cast<Index>(site) * basisSize_, basisSize_};
  }

  // (p + q + 1) × (the site's rows, 0 to p): each column is one row's (x, w, y).
  Eigen::Map<const Matrix> rows(int site) const {
    return {values_.data() + static_cast<Index>(rowStart_[site]) * width(), width(),
            rowStart_[site + 1] - rowStart_[site]};
  }

  // (q + 1) × (q + 1): the left-over rows' (w, y), as columns.
  const Matrix& leftover() const { return leftover_; }

  // The mean square of x₁ … xₚ, w₁ … w_q, y.
  double meanSquare(int column) const { return meanSquares_[column]; }

  // For one of a site's rows, given the site's p coefficients and γ.
  double residual(const double* row, const double* beta, const Vector& gamma) const {
    double result = row[terms_ + globals_];
    for (int k = 0; k < terms_; ++k) result -= row[k] * beta[k];
    for (int g = 0; g < globals_; ++g) result -= row[terms_ + g] * gamma[g];
    return result;
  }

  double squaredError(int site, const double* beta, const Vector& gamma) const {
    double total = 0;
    for (Index r = rowStart_[site]; r < rowStart_[site + 1]; ++r) {
      const double error = residual(values_.data() + r * width(), beta, gamma);
      total += error * error;
    }
    return total;
  }

  // `beta` is p × sites.
  double residualSquares(const Matrix& beta, const Vector& gamma) const;

 private:
  void reduceRows(const ProblemInput& input, const Context& context);

  int terms_;
  int globals_;
  int basisSize_;
  double observations_;
  Tree tree_;
  std::vector<double> mass_;
  std::vector<double> basis_;
  std::vector<int> rowStart_;
  std::vector<double> values_;
  Matrix leftover_;
  Vector meanSquares_;
};

}  // namespace scvc
