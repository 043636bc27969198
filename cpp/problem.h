#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "observations.h"
#include "support/context.h"
#include "tree.h"

namespace scvc {

class EffectRows;

// B at each site, L × sites. Its first three rows (or its only one) carry no roughness penalty.
using SiteBasis = std::shared_ptr<const Matrix>;

// yᵢ = Σₖ xᵢₖ B(sᵢ)ᵀaₖᵢ + wᵢᵀγ + error, with the weights folded in. A visit's rows
// share their coefficients, so they are rotated into at most p *reduced rows*, of
// which the first is their weighted mean. What is left over involves only γ, and any effects.
class Problem {
 public:
  // `tree` holds pairs of sites. Only the estimators that cut a tree need one.
  Problem(Observations observed, SiteBasis basis, const std::optional<std::vector<int>>& tree, const Context& context);

  // The same rows and tree, with only the first functions of the basis.
  Problem truncated(int basisSize) const;

  // The same sites, basis and tree, with other responses and weights.
  Problem reweighted(Observations observed, const Context& context) const;

  const Observations& observed() const { return *observed_; }
  int sites() const { return countOf(mass_); }
  int terms() const { return terms_; }
  int globals() const { return globals_; }
  int basisSize() const { return static_cast<int>(basis_->rows()); }
  int freeSize() const { return std::min(basisSize(), 3); }
  int width() const { return terms_ + globals_ + 1; }
  double observations() const { return observations_; }  // n: the rows of positive weight
  double mass(int site) const { return mass_[site]; }    // the site's share of n, by which it carries the ridge
  const Tree& tree() const;

  const SiteBasis& basis() const { return basis_; }
  Eigen::Map<const Vector> basis(int site) const { return {basis_->col(site).data(), basis_->rows()}; }

  // The reduced rows, numbered through all sites. Each is (x, w, y).
  int rowCount() const { return rowStart_.back(); }
  const std::vector<int>& rowStarts() const { return rowStart_; }
  int firstRow(int site) const { return rowStart_[site]; }
  int siteOf(int row) const { return siteOf_[row]; }
  const std::vector<int>& rowSites() const { return siteOf_; }
  const double* row(int index) const { return values_.data() + static_cast<Index>(index) * width(); }

  bool timed() const { return !observed_->times.empty(); }
  int visits() const { return timed() ? countOf(visits_) - 1 : sites(); }
  int visitOf(int row) const { return timed() ? visitOf_[row] : siteOf_[row]; }
  // The one past the last visit marks where the rows end.
  Visit visit(int index) const {
    return timed() ? visits_[index] : Visit{index, observed_->rowStart[index], rowStart_[index], 0};
  }
  int rowsOfVisit(int index) const { return visit(index + 1).firstRow - visit(index).firstRow; }
  Observations folded(int index) const {
    return observed_->folded(visit(index).firstObserved, visit(index + 1).firstObserved);
  }

  // (p + q + 1) × (the site's reduced rows).
  Eigen::Map<const Matrix> rows(int site) const {
    return {row(rowStart_[site]), width(), rowStart_[site + 1] - rowStart_[site]};
  }

  // (q + 1) × (q + 1): the left-over rows' (w, y), as columns.
  const Matrix& leftover() const { return leftover_; }
  double leftoverSquares(const Vector& gamma, const Vector& effects = {}) const;

  const EffectRows* effects() const { return effects_.get(); }  // null where there are none

  // The mean square of x₁ … xₚ, w₁ … w_q, y.
  double meanSquare(int column) const { return meanSquares_[column]; }

  // By term: the weighted mean of its covariate, but 0 for the intercept; and the mean square about that.
  Vector centers() const;
  Vector spreads() const;

  // For one of a site's rows, given the site's p coefficients and γ.
  double residual(const double* row, const double* beta, const Vector& gamma) const {
    double result = row[terms_ + globals_];
    for (int k = 0; k < terms_; ++k) result -= row[k] * beta[k];
    for (int g = 0; g < globals_; ++g) result -= row[terms_ + g] * gamma[g];
    return result;
  }

  // By reduced row. `beta` is p × sites.
  Vector residuals(const Matrix& beta, const Vector& gamma, const Vector& effects = {},
                   const Context& context = {}) const;
  double residualSquares(const Matrix& beta, const Vector& gamma) const;

 private:
  void reduceRows(const Context& context);
  void reduceVisit(int site, int begin, int end, Matrix& triangle, Vector& weighted, Vector& rounding);

  std::shared_ptr<const Observations> observed_;
  int terms_;
  int globals_;
  SiteBasis basis_;
  std::shared_ptr<const Tree> tree_;
  double observations_ = 0;
  std::vector<double> mass_;
  std::vector<int> rowStart_;
  std::vector<int> siteOf_;
  std::vector<Visit> visits_;  // only with times, as is the next
  std::vector<int> visitOf_;
  std::vector<double> values_;
  Matrix leftover_;
  Vector meanSquares_;
  std::shared_ptr<const EffectRows> effects_;
};

}  // namespace scvc
