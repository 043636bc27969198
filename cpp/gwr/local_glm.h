#pragma once

#include "gwr/count_sample.h"

namespace scvc::gwr {

// The generalised linear model around one point: β maximises Σ K ℓ(baseline + wᵀγ + xᵀβ), by Newton's method. Where
// there is no firm maximum, a weak prior *steadies* β. With ω a row's working weight, A = Σ K ω x xᵀ. Each thread has
// its own.
class LocalGlm {
 public:
  // Of a steadied or undetermined coefficient, whose column has a mean square of 1: Gelman's scale for logistic models.
  static constexpr double kPriorVariance = 2.5 * 2.5;

  LocalGlm(const CountSample& sample, const Weighting& weighting, const Accuracy& accuracy, Vector gamma);

  // A `warm` fit starts from the last one.
  void fitAt(const Point& center, bool warm);

  const Window& window() const { return window_; }
  const Vector& coefficients() const { return beta_; }
  bool steadied() const { return prior_ > 0; }
  const Matrix& inverse() const { return solver_.inverse(); }  // A⁺
  const Matrix& null() const { return solver_.null(); }

  double linkOf(int row, const Vector& beta) const;
  // −∂β/∂γ = A⁺ Σ K ω x wᵀ
  Matrix confounding() const;
  // A⁺ (Σ K² ω (1 + ρ · excess) x xᵀ) A⁺, and the prior's variance for what the rows leave open.
  Matrix covariance(double overdispersion) const;
  // One step of Newton's method away from a site, on which the kernel has the given weight.
  Vector without(int source, double weight) const;

 private:
  void gather();
  // Returns the loss at `beta_`, and leaves the means there.
  double evaluate();
  bool maximize(int mostSteps);

  const CountSample& sample_;
  Vector gamma_;
  Window window_;

  // The window's rows.
  std::vector<int> rows_;
  Matrix x_;  // rows × p, with room to spare
  Eigen::ArrayXd kernel_, offsets_, rates_, masses_, links_, means_, precisions_;

  double prior_ = 0;  // its precision
  Vector beta_;
  Matrix information_;
  PseudoInverse solver_;
};

}  // namespace scvc::gwr
