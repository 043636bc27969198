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

  void fitAt(const Point& center) {
    window_.open(center);
    solve();
    // A weakly determined direction may rest on weights as small as the proxies' error.
    const bool weak = null().cols() > 0 || inverse().trace() * gram_.trace() * weakest_ > 1;
    if (weak && weakest_ > 0 && window_.sharpen()) solve();
  }

  const Window& window() const { return window_; }
  const Matrix& coefficients() const { return coefficients_; }  // p × responses
  const Matrix& inverse() const { return solver_.inverse(); }
  const Matrix& null() const { return solver_.null(); }

  // A⁺ (Σ K² x xᵀ) A⁺: the coefficients' covariance, over σ².
  void sandwich(Matrix& covariance) {
    window_.sumSquared(moments_, triangleSize(gram_.rows()), total_);
    unpackTriangle(total_.data(), gram_);
    half_ = gram_.lazyProduct(inverse());
    covariance = inverse().lazyProduct(half_);
  }

 private:
  void solve() {
    const Index triangle = triangleSize(gram_.rows());
    window_.sum(moments_, triangle + coefficients_.size(), total_);
    unpackTriangle(total_.data(), gram_);
    solver_.compute(gram_, gram_.trace());
    coefficients_ = inverse().lazyProduct(
        Eigen::Map<const Matrix>(total_.data() + triangle, coefficients_.rows(), coefficients_.cols()));
  }

  Window window_;
  const Matrix& moments_;
  double weakest_;
  Vector total_;
  Matrix gram_;
  Matrix half_;
  PseudoInverse solver_;
  Matrix coefficients_;
};

}  // namespace scvc::gwr
