#pragma once

#include "gwr/pseudo_inverse.h"
#include "gwr/window.h"

namespace scvc::gwr {

// The weighted regression around one point, of several responses z at once: A⁺ Σ K x zᵀ, with A = Σ K x xᵀ.
// `moments` are channels: the lower triangle of Σ x xᵀ over a site's rows, then Σ x zᵀ by columns.
class LocalRegression {
 public:
  LocalRegression(const SiteTree& tree, const Weighting& weighting, const Accuracy& accuracy, const Matrix& moments,
                  int terms, int responses)
      : window_(tree, weighting, accuracy),
        moments_(moments),
        weakest_(accuracy.weakest),
        gram_(terms, terms),
        solver_(terms),
        coefficients_(terms, responses) {}

  // For `absent`, see Window::open.
  void fitAt(const Point& center, int absent = -1) {
    window_.open(center, absent);
    solve();
    // A weakly determined direction may rest on weights as small as the proxies' error.
    const bool weak = null().cols() > 0 || inverse().trace() * trace_ * weakest_ > 1;
    if (weak && weakest_ > 0 && window_.sharpen()) solve();
  }

  // Solves the last window's regression again less one site, on which the kernel has the given weight. That is quicker
  // than a window without the site, and near enough if the site is a small part of it.
  void subtract(int source, double weight) {
    // The subtraction leaves the whole window's errors, beside which the rest must count.
    constexpr double kCancellation = 1e4;
    part_ = total_ - weight * moments_.col(source).head(total_.size());
    unpackTriangle(part_.data(), gram_);
    solveFrom(part_, kCancellation * trace_);
  }

  const Window& window() const { return window_; }
  const Matrix& coefficients() const { return coefficients_; }  // p × responses
  const Matrix& inverse() const { return solver_.inverse(); }
  const Matrix& null() const { return solver_.null(); }

  // A⁺ (Σ K² B) A⁺: the coefficients' covariance, if B is that of a site's Σ x y. `middles` are channels that begin
  // with B's lower triangle. For independent rows B = σ² Σ x xᵀ, so the moments give the covariance over σ².
  void sandwich(const Matrix& middles, Matrix& covariance) {
    window_.sumSquared(middles, triangleSize(gram_.rows()), part_);
    unpackTriangle(part_.data(), gram_);
    half_ = gram_.lazyProduct(inverse());
    covariance = inverse().lazyProduct(half_);
  }

 private:
  void solve() {
    window_.sum(moments_, triangleSize(gram_.rows()) + coefficients_.size(), total_);
    unpackTriangle(total_.data(), gram_);
    trace_ = gram_.trace();
    solveFrom(total_, trace_);
  }

  void solveFrom(const Vector& sums, double scale) {
    solver_.compute(gram_, scale);
    coefficients_ = inverse().lazyProduct(
        Eigen::Map<const Matrix>(sums.data() + triangleSize(gram_.rows()), coefficients_.rows(), coefficients_.cols()));
  }

  Window window_;
  const Matrix& moments_;
  double weakest_;
  Vector total_;      // the window's sums
  double trace_ = 0;  // of its A
  Vector part_;
  Matrix gram_;
  Matrix half_;
  PseudoInverse solver_;
  Matrix coefficients_;
};

}  // namespace scvc::gwr
