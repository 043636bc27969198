// Vecchia's conditionals, their derivatives, and kriging.
#include "kernels/isa/lanes.h"

namespace scvc::SCVC_ISA {
namespace {

// How two records lie. Local ranges follow Paciorek and Schervish: distance is measured in their root mean square, and
// the correlation is damped by (2 ℓᵢℓⱼ / (ℓᵢ² + ℓⱼ²))^(3/2).
struct Separation {
  Separation(const Pack* a, const Pack* b) : du(a[0] - b[0]), dv(a[1] - b[1]) {
    const Pack dw = a[2] - b[2];
    square = fused(du, du, fused(dv, dv, dw * dw));
    const Pack first = a[kLocalRangeAt];
    const Pack second = b[kLocalRangeAt];
    reciprocal = splat(2) / fused(first, first, second * second);
    distance = root(square * reciprocal);
    const Pack overlap = first * second * reciprocal;
    damping = overlap * root(overlap);
  }

  Pack du, dv, square, reciprocal, distance, damping;
};

// A neighbourhood in each lane: its records, and its covariance matrix with room for further rows.
class Neighborhoods {
 public:
  Neighborhoods(const FieldView& field, int size, int extraRows)
      : field_(field),
        size_(size),
        width_(kLoadingsAt + kPerTerm * field.terms),
        records_(size + 1, width_),
        matrix_(size + extraRows, size) {}

  const Pack* record(int member) const { return records_[member]; }
  PackMatrix& matrix() { return matrix_; }

  void place(int member, int inLane, const double* record) {
    for (int f = 0; f < width_; ++f) lane(records_[member][f], inLane) = record[f];
  }

  void gather(int inLane, const int* members) {
    for (int i = 0; i < size_; ++i) place(i, inLane, field_.records + static_cast<std::ptrdiff_t>(members[i]) * width_);
  }

  // `decays`, if given, receives each component's share of each pair, but for the factor 1 + smoothness · x.
  void fill(Pack* decays = nullptr) {
    for (int i = 0; i < size_; ++i) {
      const Pack* a = records_[i];
      for (int j = 0; j <= i; ++j) {
        const Pack* b = records_[j];
        const Separation apart(a, b);
        Pack total = whereZero(apart.square, splat(field_.siteVariance) * a[kLoadingsAt] * b[kLoadingsAt]);
        for (int c = 0; c < field_.componentCount; ++c) {
          const FieldComponent& part = field_.components[c];
          const Pack x = apart.distance * splat(1 / part.range);
          const Pack loading = splat(part.variance) * a[kLoadingsAt + part.term] * b[kLoadingsAt + part.term];
          const Pack share = loading * apart.damping * decay(x);
          total = fused(share, fused(splat(part.smoothness), x, splat(1)), total);
          if (decays != nullptr) *decays++ = share;
        }
        matrix_[i][j] = total;
      }
      for (int k = 0; k < field_.terms; ++k) matrix_[i][i] = matrix_[i][i] + noise(i, k);
    }
  }

  // The last row of L⁻¹.
  void lastInverseRow(Pack* b) const {
    for (int i = 0; i < size_; ++i) b[i] = splat(i == size_ - 1 ? 1 : 0);
    backSubstitute(matrix_, size_, b);
  }

  // Writes (∂K) b for each parameter to the matrix's rows from `first`.
  void differentiate(const Pack* decays, const Pack* b, int first) {
    const int slopes = first + kPerComponent * field_.componentCount;
    const int shared = slopes + field_.terms - 1;
    for (int i = 0; i < size_; ++i) {
      for (int row = first; row < shared + kSharedParameters; ++row) matrix_[row][i] = splat(0);
      for (int k = 0; k < field_.terms; ++k)
        matrix_[k == 0 ? shared + kLogNoise : slopes + k - 1][i] = noise(i, k) * b[i];
    }
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j <= i; ++j) {
        const Pack mirrored = i == j ? splat(0) : b[i];
        const auto add = [&](int row, Pack entry) {
          matrix_[row][i] = fused(entry, b[j], matrix_[row][i]);
          matrix_[row][j] = fused(entry, mirrored, matrix_[row][j]);
        };
        const Pack* u = records_[i];
        const Pack* v = records_[j];
        const Separation apart(u, v);
        Pack covariance = splat(0);
        Pack byLogRange = splat(0);  // which is minus the derivative by log distance
        for (int c = 0; c < field_.componentCount; ++c) {
          const FieldComponent& part = field_.components[c];
          const Pack x = apart.distance * splat(1 / part.range);
          const Pack share = *decays++;
          const Pack whole = share * fused(splat(part.smoothness), x, splat(1));
          const Pack slope = share * x * fused(splat(part.smoothness), x, splat(1 - part.smoothness));
          add(first + kPerComponent * c, whole);
          add(first + kPerComponent * c + 1, slope);
          add(first + kPerComponent * c + 2, share * x);
          covariance = covariance + whole;
          byLogRange = byLogRange + slope;
        }
        add(shared + kLogSite, whereZero(apart.square, splat(field_.siteVariance) * u[kLoadingsAt] * v[kLoadingsAt]));
        const Pack bySquare = byLogRange * splat(-0.5) / larger(apart.square, splat(1e-280));
        add(shared + kStretchAlong, bySquare * (apart.du * apart.du - apart.dv * apart.dv));
        add(shared + kStretchAcross, bySquare * splat(2) * apart.du * apart.dv);
        // log ℓ is the adaptation times the sparseness.
        const Pack mean = splat(0.5) * apart.reciprocal *
                          (u[kLocalRangeAt] * u[kLocalRangeAt] * u[kSparsenessAt] +
                           v[kLocalRangeAt] * v[kLocalRangeAt] * v[kSparsenessAt]);
        const Pack byDamping = splat(1.5) * (u[kSparsenessAt] + v[kSparsenessAt] - mean - mean);
        add(shared + kAdaptation, fused(byLogRange, mean, covariance * byDamping));
      }
    }
  }

 private:
  Pack noise(int member, int term) const { return records_[member][kLoadingsAt + field_.terms + term]; }

  const FieldView& field_;
  int size_;
  int width_;
  PackMatrix records_;
  PackMatrix matrix_;
};

// Lanes past the end repeat the last item.
int itemIn(int start, int inLane, int count) { return start + inLane < count ? start + inLane : count - 1; }

const int* membersOf(const ConditionedRows& rows, int item) {
  return rows.members + static_cast<std::ptrdiff_t>(rows.rows[item]) * rows.size;
}

}  // namespace

void whiten(const FieldView& field, const ConditionedRows& rows, double* w) {
  Neighborhoods local(field, rows.size, 1);
  Pack* b = local.matrix()[rows.size];
  for (int start = 0; start < rows.count; start += kLanes) {
    for (int l = 0; l < kLanes; ++l) local.gather(l, membersOf(rows, itemIn(start, l, rows.count)));
    local.fill();
    factor(local.matrix(), rows.size, rows.size, field.leastNoise);
    local.lastInverseRow(b);
    for (int l = 0; l < kLanes && start + l < rows.count; ++l) {
      double* out = w + static_cast<std::ptrdiff_t>(rows.rows[start + l]) * rows.size;
      for (int i = 0; i < rows.size; ++i) out[i] = lane(b[i], l);
    }
  }
}

// With w = L⁻¹r, aⱼ = L⁻¹ (∂ⱼK) b, and a prime on the last entry (Guinness, 2021):
//   gradientⱼ += aⱼ′ (1 + w′²) − 2 w′ aⱼᵀw        informationⱼₖ += 2 aⱼᵀaₖ − aⱼ′ aₖ′
void score(const FieldView& field, const ConditionedRows& rows, const ScoringSums& sums) {
  const int size = rows.size;
  const int last = size - 1;
  const int count = kPerComponent * field.componentCount + field.terms - 1 + kSharedParameters;
  const int first = size + sums.columns;
  Neighborhoods local(field, size, sums.columns + count);
  PackMatrix& a = local.matrix();
  PackMatrix decays(size * (size + 1) / 2, field.componentCount);
  PackMatrix vectors(2, size);
  PackMatrix totals(count, count + 1);  // the information, and the gradient last
  for (int i = 0; i < count * (count + 1); ++i) totals[0][i] = splat(0);
  Pack* b = vectors[0];
  Pack* blend = vectors[1];  // Σ w′ w
  for (int start = 0; start < rows.count; start += kLanes) {
    Pack used = splat(0);
    for (int l = 0; l < kLanes; ++l) {
      const int* members = membersOf(rows, itemIn(start, l, rows.count));
      lane(used, l) = start + l < rows.count ? 1 : 0;
      local.gather(l, members);
      for (int i = 0; i < size; ++i) {
        const double* residuals =
            sums.residuals + static_cast<std::ptrdiff_t>(members[i] < 0 ? 0 : members[i]) * sums.columns;
        for (int s = 0; s < sums.columns; ++s) lane(a[size + s][i], l) = members[i] < 0 ? 0 : residuals[s];
      }
    }
    local.fill(decays[0]);
    factor(a, size, first, field.leastNoise);
    local.lastInverseRow(b);
    for (int i = 0; i < size; ++i) {
      blend[i] = splat(0);
      for (int row = size; row < first; ++row) blend[i] = fused(a[row][last], a[row][i], blend[i]);
    }
    for (int l = 0; l < kLanes && start + l < rows.count; ++l)
      *sums.deviance += lane(blend[last], l) - 2 * log(lane(b[last], l));
    for (int i = 0; i < size; ++i) b[i] = b[i] * used;
    local.differentiate(decays[0], b, first);
    for (int j = 0; j < size; ++j) eliminate(a, j, first, first + count);
    for (int j = 0; j < count; ++j) {
      const Pack* own = a[first + j];
      totals[j][count] = totals[j][count] + own[last] * (splat(1) + blend[last]) - splat(2) * dot(own, blend, size);
      for (int k = 0; k <= j; ++k) {
        totals[j][k] = totals[j][k] + splat(2) * dot(own, a[first + k], size) - own[last] * a[first + k][last];
      }
    }
  }
  for (int j = 0; j < count; ++j) {
    sums.gradient[j] += sum(totals[j][count]);
    for (int k = 0; k <= j; ++k) sums.information[k * count + j] += sum(totals[j][k]);
  }
}

void krige(const FieldView& field, const KrigingBatch& batch) {
  const int size = batch.size;
  const int p = field.terms;
  Neighborhoods local(field, size, p);
  PackMatrix& a = local.matrix();
  for (int start = 0; start < batch.count; start += kLanes) {
    for (int l = 0; l < kLanes; ++l) {
      const int item = itemIn(start, l, batch.count);
      local.gather(l, batch.members + item * size);
      local.place(size, l, batch.targets + item * (kLoadingsAt + kPerTerm * p));
    }
    local.fill();
    for (int i = 0; i < size; ++i) {
      const Pack* row = local.record(i);
      const Separation apart(row, local.record(size));
      for (int k = 1; k < p; ++k) a[size + k][i] = splat(0);
      a[size][i] = whereZero(apart.square, splat(field.siteVariance) * row[kLoadingsAt]);
      for (int c = 0; c < field.componentCount; ++c) {
        const FieldComponent& part = field.components[c];
        const Pack x = apart.distance * splat(1 / part.range);
        const Pack share = splat(part.variance) * row[kLoadingsAt + part.term] * apart.damping * decay(x);
        a[size + part.term][i] = fused(share, fused(splat(part.smoothness), x, splat(1)), a[size + part.term][i]);
      }
    }
    factor(a, size, size + p, field.leastNoise);
    const int used = batch.count - start < kLanes ? batch.count - start : kLanes;
    for (int k = 0; k < p; ++k) {
      double prior = k == 0 ? field.siteVariance : 0;
      for (int c = 0; c < field.componentCount; ++c)
        prior += field.components[c].term == k ? field.components[c].variance : 0;
      for (int j = 0; j <= k; ++j) {
        Pack error = splat(j == k ? prior : 0) - dot(a[size + k], a[size + j], size);
        for (int l = 0; l < used; ++l) {
          double* out = batch.covariances + (start + l) * p * p;
          out[k * p + j] = out[j * p + k] = lane(error, l);
        }
      }
    }
    for (int k = 0; k < p; ++k) {
      backSubstitute(a, size, a[size + k]);
      for (int l = 0; l < used; ++l) {
        for (int i = 0; i < size; ++i) batch.weights[((start + l) * p + k) * size + i] = lane(a[size + k][i], l);
      }
    }
  }
}

}  // namespace scvc::SCVC_ISA
