#include "kriging/estimates.h"

namespace scvc {

double Estimates::ownVarianceAt(int place, const Eigen::Ref<const Vector>& row) const {
  const Index p = beta.rows();
  const auto w = row.segment(p, gamma.size());
  const double* next = siteCovariance.col(place).data();
  double total = w.dot(globalCovariance.lazyProduct(w));
  for (Index k = 0; k < p; ++k) {
    for (Index l = 0; l <= k; ++l) total += (l < k ? 2 : 1) * row[k] * row[l] * *next++;
  }
  for (Index k = 0; k < p; ++k, next += w.size()) total += 2 * row[k] * w.dot(Vector::Map(next, w.size()));
  return std::max(total, 0.0);
}

double Estimates::meanAt(int place, const Eigen::Ref<const Vector>& row) const {
  return row.head(beta.rows()).dot(beta.col(place)) + row.segment(beta.rows(), gamma.size()).dot(gamma) +
         (shifts.size() > 0 ? shifts[place] : 0);
}

double Estimates::varianceAt(int place, const Eigen::Ref<const Vector>& row) const {
  if (shifts.size() == 0) return ownVarianceAt(place, row);
  const Index size = beta.rows() + gamma.size();
  const auto withShift = shiftCovariance.col(place);
  return std::max(ownVarianceAt(place, row) + 2 * row.head(size).dot(withShift.head(size)) + withShift[size], 0.0);
}

void RowNoise::add(const Covariance& covariance, double share) {
  covariance.validate(countOf(slopes_));
  base_ += share * covariance.noise;
  if (covariance.independent()) return;
  slopes_.tail(slopes_.size() - 1) += share * Vector::Map(covariance.noiseSlopes.data(), slopes_.size() - 1);
  if (!std::exchange(centered_, true)) centers_ = Vector::Map(covariance.centers.data(), centers_.size());
}

}  // namespace scvc
