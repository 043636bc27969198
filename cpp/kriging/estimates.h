#pragma once

#include "fields/covariance.h"

namespace scvc {

// The coefficients at some places, with their covariance laid out as siteCovariances does. β includes the zones
// and the effects of the time.
struct Estimates {
  Matrix beta;  // p × places
  Vector gamma;
  Matrix siteCovariance;
  Matrix globalCovariance;
  Vector effects{};  // u

  // By place, of its effects other than those: their sum zᵀu, and its covariance with β, γ and itself.
  Vector shifts{};
  Matrix shiftCovariance{};

  // Of xᵀβ + wᵀγ, for a row that begins with x and w.
  double ownVarianceAt(int place, const Eigen::Ref<const Vector>& row) const;
  // Of that and the place's shift together.
  double meanAt(int place, const Eigen::Ref<const Vector>& row) const;
  double varianceAt(int place, const Eigen::Ref<const Vector>& row) const;
};

// The variance of a row's noise, at a weight of 1, in an average of fits.
class RowNoise {
 public:
  explicit RowNoise(int terms) : slopes_(Vector::Zero(terms)), centers_(Vector::Zero(terms)) {}

  void add(const Covariance& covariance, double share);

  double at(const Eigen::Ref<const Vector>& row) const {
    return base_ + slopes_.dot((row.head(slopes_.size()) - centers_).cwiseAbs2());
  }

 private:
  double base_ = 0;
  Vector slopes_;
  Vector centers_;
  bool centered_ = false;
};

}  // namespace scvc
