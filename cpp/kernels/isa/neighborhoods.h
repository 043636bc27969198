#pragma once

#include "kernels/isa/lanes.h"

namespace scvc::SCVC_ISA {

// A neighbourhood in each lane: its records, and its covariance matrix with room for further rows.
//
// Local ranges follow Paciorek and Schervish: distance is measured in their root mean square, and the correlation is
// damped by (2 ℓᵢℓⱼ / (ℓᵢ² + ℓⱼ²))^(3/2).
class Neighborhoods {
 public:
  // Only `withDerivatives` does it keep what forEachDerivative needs.
  Neighborhoods(const FieldView& field, int size, int extraRows, bool withDerivatives = false)
      : field_(field),
        size_(size),
        width_(kLoadingsAt + kPerTerm * field.terms),
        pairs_(size * (size - 1) / 2),
        keeps_(withDerivatives),
        records_(size + 1, width_),
        damped_(size + 1, field.terms + 1),
        matrix_(size + extraRows, size),
        kept_(withDerivatives ? pairs_ + kPairWays : 0, kSharesAt + field.componentCount),
        rates_(1, field.componentCount) {
    for (int c = 0; c < field.componentCount; ++c) rates_[0][c] = splat(1 / field.components[c].range);
  }

  PackMatrix& matrix() { return matrix_; }

  // Member `size` is the target of kriging.
  void place(int member, int inLane, const double* record) {
    for (int f = 0; f < width_; ++f) lane(records_[member][f], inLane) = record[f];
  }

  void placeInAll(int member, const double* record) {
    for (int f = 0; f < width_; ++f) records_[member][f] = splat(record[f]);
  }

  // Places every lane's members, by turning squares of the records. The last square is moved back.
  void gather(const int* const (&members)[kLanes]) {
    static_assert(kLanes <= kLoadingsAt + kPerTerm);
    for (int i = 0; i < size_; ++i) {
      for (int at = 0; at < width_; at += kLanes) {
        const int first = at + kLanes > width_ ? width_ - kLanes : at;
        Pack square[kLanes];
        for (int l = 0; l < kLanes; ++l) square[l] = load(recordOf(members[l][i]) + first);
        transpose(square);
        for (int l = 0; l < kLanes; ++l) records_[i][first + l] = square[l];
      }
    }
  }

  // What a member's pairs need, once it is placed.
  void prepare(int member) {
    const Pack range = records_[member][kLocalRangeAt];
    const Pack damping = dampingOf(member);
    for (int k = 0; k < field_.terms; ++k) damped_[member][k] = damping * loading(member, k);
    damped_[member][field_.terms] = splat(0.5) * range * range;
  }

  void fillDiagonal() {
    for (int i = 0; i < size_; ++i) {
      prepare(i);
      Pack total = splat(field_.siteVariance) * loading(i, 0) * loading(i, 0);
      for (int k = 0; k < field_.terms; ++k) total = total + noise(i, k);
      for (int c = 0; c < field_.componentCount; ++c) total = total + ownVariance(i, c);
      matrix_[i][i] = total;
    }
  }

  // Row `member` receives its covariances with the first `count` members.
  void fillRow(int member, int count) {
    for (int j = 0; j < count; j += kWays) {
      int first[kWays];
      int second[kWays];
      for (int w = 0; w < kWays; ++w) {
        first[w] = member;
        second[w] = j + w < count ? j + w : count - 1;
      }
      fillPairs<kWays>(first, second, 0);
    }
  }

  void fill() {
    fillDiagonal();
    int i = 1;
    int j = 0;
    for (int pair = 0; pair < pairs_; pair += kPairWays) {
      int first[kPairWays];
      int second[kPairWays];
      for (int w = 0; w < kPairWays; ++w) {
        first[w] = i;
        second[w] = j;
        if (pair + w + 1 >= pairs_) continue;  // The last pair is repeated to fill the ways.
        if (++j < i) continue;
        ++i;
        j = 0;
      }
      fillPairs<kPairWays>(first, second, pair);
    }
  }

  // After `fill`. Row size + k receives the covariances of term k's field at the target.
  void fillTarget() {
    prepare(size_);
    const Pack damping = dampingOf(size_);
    for (int i = 0; i < size_; ++i) {
      const Separation apart(*this, i, size_);
      for (int k = 1; k < field_.terms; ++k) matrix_[size_ + k][i] = splat(0);
      matrix_[size_][i] = whereZero(apart.square, splat(field_.siteVariance) * loading(i, 0));
      for (int c = 0; c < field_.componentCount; c += kWays) {
        Pack x[kWays];
        for (int w = 0; w < kWays; ++w) {
          x[w] = apart.distance * splat(c + w < field_.componentCount ? 1 / field_.components[c + w].range : 0);
          if (c + w >= field_.lastingCount && c + w < field_.componentCount) x[w] = x[w] + lapse(i, size_, c + w);
        }
        decay(x);
        for (int w = 0; w < kWays && c + w < field_.componentCount; ++w) {
          const auto [term, variance, range, smoothness, duration] = field_.components[c + w];
          const Pack factor = fused(splat(smoothness / range), apart.distance, splat(1)) * splat(variance) * damping;
          matrix_[size_ + term][i] = fused(factor * apart.cube() * damped_[i][term], x[w], matrix_[size_ + term][i]);
        }
      }
    }
  }

  // The last row of L⁻¹.
  void lastInverseRow(Pack* b) const {
    for (int i = 0; i < size_; ++i) b[i] = splat(i == size_ - 1 ? 1 : 0);
    backSubstitute(matrix_, size_, b);
  }

  // For each j ≤ i, calls visitorFor(i, j), and then that with each parameter and the derivative of Kᵢⱼ by it.
  template <class VisitorFor>
  void forEachDerivative(const VisitorFor& visitorFor) const {
    const int slopes = kPerComponent * field_.componentCount;
    const int shared = slopes + field_.terms - 1 + field_.componentCount - field_.lastingCount;
    for (int i = 0, pair = 0; i < size_; ++i) {
      const auto visit = visitorFor(i, i);
      for (int c = 0; c < field_.componentCount; ++c) visit(kPerComponent * c, ownVariance(i, c));
      for (int k = 0; k < field_.terms; ++k) visit(k == 0 ? shared + kLogNoise : slopes + k - 1, noise(i, k));
      visit(shared + kLogSite, splat(field_.siteVariance) * loading(i, 0) * loading(i, 0));
      for (int j = 0; j < i; ++j) differentiate(i, j, kept_[pair++], shared, visitorFor(i, j));
    }
  }

 private:
  // An exponential is one long chain of operations, and fewer at once leave the processor waiting.
  static constexpr int kPairWays = 2 * kWays;

  // What is kept of a pair. A component's share is its covariance, but for the factor 1 + smoothness · x.
  enum { kDistanceAt, kReciprocalAt, kSharesAt };

  struct Separation {
    Separation(const Neighborhoods& of, int i, int j) {
      const Pack* a = of.records_[i];
      const Pack* b = of.records_[j];
      const Pack du = a[0] - b[0];
      const Pack dv = a[1] - b[1];
      const Pack dw = a[2] - b[2];
      square = fused(du, du, fused(dv, dv, dw * dw));
      reciprocal = inverseRoot(of.damped_[i][of.field_.terms] + of.damped_[j][of.field_.terms]);
      distance = root(square) * reciprocal;
    }

    Pack cube() const { return reciprocal * reciprocal * reciprocal; }

    Pack square, reciprocal, distance;
  };

  const double* recordOf(int row) const { return field_.records + static_cast<Index>(row) * width_; }
  Pack loading(int member, int term) const { return records_[member][kLoadingsAt + term]; }
  Pack noise(int member, int term) const { return records_[member][kLoadingsAt + field_.terms + term]; }
  Pack dampingOf(int member) const { return records_[member][kLocalRangeAt] * root(records_[member][kLocalRangeAt]); }
  // The lag between two members, over a changing field's duration.
  Pack lapse(int i, int j, int component) const {
    const Pack lag = records_[i][kTimeAt] - records_[j][kTimeAt];
    return larger(lag, splat(0) - lag) * splat(1 / field_.components[component].duration);
  }
  Pack ownVariance(int member, int component) const {
    const FieldComponent& part = field_.components[component];
    return splat(part.variance) * loading(member, part.term) * loading(member, part.term);
  }

  // To the last bit, a pair's result does not depend on which of the two is first.
  template <int kCount>
  void fillPairs(const int* first, const int* second, int pair) {
    Pack distance[kCount];
    Pack cube[kCount];
    Pack total[kCount];
    for (int w = 0; w < kCount; ++w) {
      const Separation apart(*this, first[w], second[w]);
      distance[w] = apart.distance;
      cube[w] = apart.cube();
      total[w] = whereZero(apart.square, loading(first[w], 0) * loading(second[w], 0) * splat(field_.siteVariance));
      if (!keeps_) continue;
      kept_[pair + w][kDistanceAt] = apart.distance;
      kept_[pair + w][kReciprocalAt] = apart.reciprocal;
    }
    for (int c = 0; c < field_.componentCount; ++c) {
      const auto [term, variance, range, smoothness, duration] = field_.components[c];
      const double rate = 1 / range;
      Pack x[kCount];
      for (int w = 0; w < kCount; ++w) x[w] = distance[w] * splat(rate);
      if (c >= field_.lastingCount) {
        for (int w = 0; w < kCount; ++w) x[w] = x[w] + lapse(first[w], second[w], c);
      }
      decay(x);
      for (int w = 0; w < kCount; ++w) {
        const Pack share = damped_[first[w]][term] * damped_[second[w]][term] * splat(variance) * cube[w] * x[w];
        total[w] = fused(share, fused(splat(smoothness * rate), distance[w], splat(1)), total[w]);
        if (keeps_) kept_[pair + w][kSharesAt + c] = share;
      }
    }
    for (int w = 0; w < kCount; ++w) matrix_[first[w]][second[w]] = total[w];
  }

  template <class Visit>
  void differentiate(int i, int j, const Pack* kept, int shared, const Visit& visit) const {
    Pack covariance = splat(0);
    Pack byLogRange = splat(0);  // which is minus the derivative by log distance
    for (int c = 0; c < field_.componentCount; ++c) {
      const FieldComponent& part = field_.components[c];
      const Pack x = kept[kDistanceAt] * rates_[0][c];
      const Pack bySmoothness = kept[kSharesAt + c] * x;
      const Pack whole = fused(splat(part.smoothness), bySmoothness, kept[kSharesAt + c]);
      const Pack slope = bySmoothness * fused(splat(part.smoothness), x, splat(1 - part.smoothness));
      visit(kPerComponent * c, whole);
      visit(kPerComponent * c + 1, slope);
      visit(kPerComponent * c + 2, bySmoothness);
      if (c >= field_.lastingCount) visit(shared - field_.componentCount + c, whole * lapse(i, j, c));
      covariance = covariance + whole;
      byLogRange = byLogRange + slope;
    }
    const Pack* u = records_[i];
    const Pack* v = records_[j];
    const Pack du = u[0] - v[0];
    const Pack dv = u[1] - v[1];
    const Pack square = fused(du, du, fused(dv, dv, (u[2] - v[2]) * (u[2] - v[2])));
    if (field_.siteVariance > 0)
      visit(shared + kLogSite, whereZero(square, splat(field_.siteVariance) * loading(i, 0) * loading(j, 0)));
    const Pack bySquare = byLogRange * splat(-0.5) / larger(square, splat(1e-280));
    visit(shared + kStretchAlong, bySquare * (du * du - dv * dv));
    visit(shared + kStretchAcross, bySquare * (du + du) * dv);
    // log ℓ is the adaptation times the sparseness.
    const Pack mean = splat(0.5) * kept[kReciprocalAt] * kept[kReciprocalAt] *
                      (u[kLocalRangeAt] * u[kLocalRangeAt] * u[kSparsenessAt] +
                       v[kLocalRangeAt] * v[kLocalRangeAt] * v[kSparsenessAt]);
    const Pack byDamping = splat(1.5) * (u[kSparsenessAt] + v[kSparsenessAt] - mean - mean);
    visit(shared + kAdaptation, fused(byLogRange, mean, covariance * byDamping));
  }

  const FieldView field_;
  int size_;
  int width_;
  int pairs_;
  bool keeps_;
  PackMatrix records_;
  PackMatrix damped_;  // the loadings times ℓ^(3/2), and then ℓ² / 2
  PackMatrix matrix_;
  PackMatrix kept_;
  PackMatrix rates_;  // 1 / range, by component
};

}  // namespace scvc::SCVC_ISA
