#include "kriging/prior_fields.h"

#include <numeric>

#include "fields/neighbors.h"
#include "spatial/max_min_order.h"

namespace scvc {
namespace {

constexpr int kPredecessors = 23;  // With no noise to screen them, far places matter little.
constexpr int kMembers = kPredecessors + 1;
constexpr double kJitter = 1e-9;  // of a field's variance, so that a smooth one is not singular at close places
constexpr int kPlacesInRun = 512;

// Nearness as the fields see it.
std::vector<PointOf<4>> spotsInSpace(const Layout& layout, const Covariance& covariance, bool changing,
                                     const std::vector<Spot>& spots) {
  const Stretcher stretcher(covariance.stretch);
  const double speed = changing ? covariance.speed() / layout.extent() : 0;
  std::vector<PointOf<4>> points;
  points.reserve(spots.size());
  for (const Spot& spot : spots) points.push_back(searchPoint(layout, stretcher, spot.point, spot.time, speed));
  return points;
}

}  // namespace

PriorFields::PriorFields(const Layout& layout, const FieldRecords& fitted, bool changing,
                         const std::vector<Spot>& spots, const Context& context)
    : placeOf_(spots.size()), weights_(fitted.covariance().centers.size()) {
  const Covariance& covariance = fitted.covariance();
  const auto keyOf = [&](int i) { return std::pair(spots[i].point, changing ? spots[i].time : 0); };
  std::vector<int> sorted(spots.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::stable_sort(sorted.begin(), sorted.end(), [&](int a, int b) { return keyOf(a) < keyOf(b); });
  std::vector<Spot> distinct;
  for (int i = 0; i < countOf(sorted); ++i) {
    if (i == 0 || keyOf(sorted[i - 1]) != keyOf(sorted[i])) distinct.push_back(spots[sorted[i]]);
    placeOf_[sorted[i]] = countOf(distinct) - 1;
  }
  if (covariance.independent() || (changing && covariance.changingCount() == 0)) return;

  count_ = countOf(distinct);
  const std::vector<PointOf<4>> unordered = spotsInSpace(layout, covariance, changing, distinct);
  const std::vector<int> order = maxMinOrder(unordered, context);
  std::vector<int> rank(count_);
  std::vector<PointOf<4>> points;
  Matrix records = Matrix::Zero(kLoadingsAt + kPerTerm, 1 + count_);
  records(kLocalRangeAt, 0) = 1;
  for (int i = 0; i < count_; ++i) {
    rank[order[i]] = i;
    points.push_back(unordered[order[i]]);
    const auto& [point, time, sparseness] = distinct[order[i]];
    fitted.locate(point, sparseness, time, records.col(1 + i).data());
    records(kLoadingsAt, 1 + i) = 1;
  }
  for (int& place : placeOf_) place = rank[place];

  const KdTreeOf<4> tree(points);
  members_.assign(static_cast<Index>(count_) * kMembers, Conditioning::kNone);
  context.parallelRanges(count_, kPlacesInRun, [&](int begin, int end, int) {
    std::vector<Neighbor> found;
    for (int position = begin; position < end; ++position) {
      const int i = tree.indexAt(position);
      int* own = &members_[static_cast<Index>(i) * kMembers];
      tree.nearest(points[i], kPredecessors, found, i);
      for (int j = 0; j < countOf(found); ++j) own[j] = found[j].index;
      own[kPredecessors] = i;
    }
  });

  for (int term = 0; term < countOf(weights_); ++term) {
    const double ofSites = term == 0 && !changing ? covariance.siteVariance : 0;
    double variance = ofSites;
    std::vector<FieldComponent> parts;
    for (FieldComponent part : covariance.components) {
      if (std::exchange(part.term, 0) != term || (part.duration > 0) != changing) continue;
      parts.push_back(part);
      variance += part.variance;
    }
    if (variance == 0) continue;
    // At a variance of 1, which single precision can hold whatever the field's own.
    for (FieldComponent& part : parts) part.variance /= variance;
    records.row(kLoadingsAt + 1).setConstant(kJitter);
    const FieldView view{parts.data(), countOf(parts), changing ? 0 : countOf(parts), 1, ofSites / variance,
                         kJitter,      &records(0, 1)};
    weights_[term].resize(members_.size());
    context.parallelRanges(count_, kPlacesInRun, [&](int begin, int end, int) {
      const Index first = static_cast<Index>(begin) * kMembers;
      Matrix rows(kMembers, end - begin);
      kernels().whiten(view, {&members_[first], kMembers, end - begin}, rows.data());
      for (Index i = 0; i < rows.cols(); ++i) {
        const double deviation = 1 / rows(kPredecessors, i);
        rows.col(i) *= -deviation;
        rows(kPredecessors, i) = deviation * std::sqrt(variance);
      }
      Eigen::MatrixXf::Map(&weights_[term][first], kMembers, rows.cols()) = rows.cast<float>();
    });
  }
}

void PriorFields::draw(int term, RandomStream random, std::vector<Drawn>& values, const Context& context) const {
  values.resize(count_);
  const int* members = members_.data();
  const float* weights = weights_[term].data();
  for (int i = 0; i < count_; ++i, members += kMembers, weights += kMembers) {
    if (i % kPlacesInRun == 0) context.checkpoint();
    Drawn value = weights[kPredecessors] * random.normals();
    for (int j = 0; j < std::min(i, kPredecessors); ++j) value += weights[j] * values[members[j]];
    values[i] = value;
  }
}

}  // namespace scvc
