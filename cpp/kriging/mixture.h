#pragma once

#include "support/matrix.h"

namespace scvc {

// The mean and covariance of a weighted mixture, by West's running update.
class Mixture {
 public:
  explicit Mixture(int size) : mean_(Vector::Zero(size)), gap_(size), spread_(Matrix::Zero(size, size)) {}

  void addMean(double weight, const Vector& mean) {
    if (weight == 0) return;
    total_ += weight;
    gap_ = mean - mean_;
    mean_ += weight / total_ * gap_;
    spread_ += (weight * (1 - weight / total_) * gap_).lazyProduct(gap_.transpose());
  }
  void addCovariance(double weight, const Matrix& covariance) { spread_ += weight * covariance; }

  // To those of a linear map of it. Nothing may be added after.
  void transform(const Matrix& map) {
    mean_ = dense::product(map, mean_);
    spread_ = dense::outer(dense::product(map, spread_), map);
  }

  // The weights must add up to 1.
  const Vector& mean() const { return mean_; }
  const Matrix& covariance() const { return spread_; }

 private:
  double total_ = 0;
  Vector mean_;
  Vector gap_;
  Matrix spread_;
};

}  // namespace scvc
