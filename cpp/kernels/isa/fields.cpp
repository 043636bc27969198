// Vecchia's conditionals, their derivatives, and kriging.
#include "kernels/isa/shared_pairs.h"

namespace scvc::SCVC_ISA {
namespace {

// Lanes past the end repeat the last item.
int itemIn(int start, int inLane, int count) { return start + inLane < count ? start + inLane : count - 1; }

const int* membersOf(const ConditionedRows& rows, int item) { return rows.members + item * rows.size; }

// Places the neighbourhoods of the rows from `start`.
void gather(Neighborhoods& local, const ConditionedRows& rows, int start) {
  const int* members[kLanes];
  for (int l = 0; l < kLanes; ++l) members[l] = membersOf(rows, itemIn(start, l, rows.count));
  local.gather(members);
}

int parameterCount(const FieldView& field) {
  return kPerComponent * field.componentCount + field.terms - 1 + field.componentCount - field.lastingCount +
         kSharedParameters;
}

// Factors the neighbourhoods of the rows from `start`, and gives b, the last row of each L⁻¹. Returns 1 in the lanes
// that are used.
Pack condition(Neighborhoods& local, const FieldView& field, const ConditionedRows& rows, int start, Pack* b) {
  Pack used = splat(0);
  for (int l = 0; l < kLanes; ++l) lane(used, l) = start + l < rows.count ? 1 : 0;
  gather(local, rows, start);
  local.fill();
  factor(local.matrix(), rows.size, rows.size, field.leastNoise);
  local.lastInverseRow(b);
  return used;
}

// Rows from `first` of the matrix receive the members' residuals.
void gatherResiduals(const ScoringSums& sums, const ConditionedRows& rows, int start, PackMatrix& a, int first) {
  for (int l = 0; l < kLanes; ++l) {
    const int* members = membersOf(rows, itemIn(start, l, rows.count));
    for (int i = 0; i < rows.size; ++i) {
      const double* residuals = sums.residuals + static_cast<Index>(members[i] < 0 ? 0 : members[i]) * sums.columns;
      for (int s = 0; s < sums.columns; ++s) lane(a[first + s][i], l) = members[i] < 0 ? 0 : residuals[s];
    }
  }
}

}  // namespace

void whiten(const FieldView& field, const ConditionedRows& rows, double* w) {
  Neighborhoods local(field, rows.size, 1);
  Pack* b = local.matrix()[rows.size];
  for (int start = 0; start < rows.count; start += kLanes) {
    condition(local, field, rows, start, b);
    for (int l = 0; l < kLanes && start + l < rows.count; ++l) {
      double* out = w + (start + l) * rows.size;
      for (int i = 0; i < rows.size; ++i) out[i] = lane(b[i], l);
    }
  }
}

// With w = bᵀr the row's whitened residual and u its weight, the gradient is cᵀ (∂K) b, where
// c = (1 + u w²) b − 2 u w K⁻¹r.
void score(const FieldView& field, const ConditionedRows& rows, const ScoringSums& sums) {
  const int size = rows.size;
  const int count = parameterCount(field);
  Neighborhoods local(field, size, 2 + sums.columns, true);
  PackMatrix& a = local.matrix();
  PackMatrix totals(1, count);
  Pack* gradient = totals[0];
  for (int j = 0; j < count; ++j) gradient[j] = splat(0);
  Pack* b = a[size];
  Pack* c = a[size + 1];
  for (int start = 0; start < rows.count; start += kLanes) {
    gatherResiduals(sums, rows, start, a, size + 2);
    const Pack used = condition(local, field, rows, start, b);
    Pack weights = splat(0);
    for (int l = 0; l < kLanes; ++l)
      lane(weights, l) = sums.weights[membersOf(rows, itemIn(start, l, rows.count))[size - 1]];
    Pack squares = splat(0);
    for (int i = 0; i < size; ++i) c[i] = splat(0);
    for (int row = size + 2; row < size + 2 + sums.columns; ++row) {
      const Pack w = dot(b, a[row], size);
      const Pack weighted = weights * w;
      squares = fused(weighted, w, squares);
      for (int i = 0; i < size; ++i) c[i] = fused(weighted, a[row][i], c[i]);
    }
    forwardSubstitute(a, size, size + 1, size + 2);
    backSubstitute(a, size, c);
    for (int i = 0; i < size; ++i) c[i] = used * (fused(squares, b[i], b[i]) - c[i] - c[i]);
    for (int l = 0; l < kLanes && start + l < rows.count; ++l)
      *sums.deviance += lane(squares, l) - 2 * log(lane(b[size - 1], l));
    local.forEachDerivative([&](int i, int j) {
      const Pack weight = i == j ? c[i] * b[i] : fused(c[i], b[j], c[j] * b[i]);
      return [=](int parameter, Pack entry) { gradient[parameter] = fused(entry, weight, gradient[parameter]); };
    });
  }
  for (int j = 0; j < count; ++j) sums.gradient[j] += sum(gradient[j]);
}

// With aⱼ = L⁻¹ (∂ⱼK) b, and a prime on the last entry, it is 2 aⱼᵀaₖ − aⱼ′ aₖ′ (Guinness, 2021).
void inform(const FieldView& field, const ConditionedRows& rows, double* information) {
  const int size = rows.size;
  const int count = parameterCount(field);
  Neighborhoods local(field, size, count + 1, true);
  PackMatrix& a = local.matrix();
  PackMatrix turned(size, count);
  Pack* b = a[size + count];
  for (int start = 0; start < rows.count; start += kLanes) {
    const Pack used = condition(local, field, rows, start, b);
    for (int i = 0; i < size; ++i) b[i] = b[i] * used;
    for (int i = 0; i < size * count; ++i) turned[0][i] = splat(0);
    local.forEachDerivative([&](int i, int j) {
      return [own = turned[i], other = turned[j], weight = b[j], mirrored = i == j ? splat(0) : b[i]](int parameter,
                                                                                                      Pack entry) {
        own[parameter] = fused(entry, weight, own[parameter]);
        other[parameter] = fused(entry, mirrored, other[parameter]);
      };
    });
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < size; ++i) a[size + j][i] = turned[i][j];
    }
    forwardSubstitute(a, size, size, size + count);
    for (int j = 0; j < count; ++j) a[size + j][size - 1] = a[size + j][size - 1] * splat(sqrt(0.5));
    for (int j = 0; j < count; ++j) {
      for (int k = 0; k <= j; ++k) information[k * count + j] += 2 * sum(dot(a[size + j], a[size + k], size));
    }
  }
}

void covary(const FieldView& field, const ConditionedRows& rows, double* covariances) {
  Neighborhoods local(field, rows.size, 0);
  for (int start = 0; start < rows.count; start += kLanes) {
    gather(local, rows, start);
    local.fill();
    for (int l = 0; l < kLanes && start + l < rows.count; ++l) {
      double* out = covariances + (start + l) * rows.size * rows.size;
      for (int i = 0; i < rows.size; ++i) {
        for (int j = 0; j <= i; ++j) out[j * rows.size + i] = lane(local.matrix()[i][j], l);
      }
    }
  }
}

void krige(const FieldView& field, const KrigingBatch& batch) {
  const int size = batch.size;
  const int p = field.terms;
  Neighborhoods local(field, size, p);
  PackMatrix& a = local.matrix();
  SharedPairs shared(field, size);
  for (int start = 0, first = 0, end = 0; start < batch.count; start += kLanes) {
    if (start >= end) {
      first = start;
      end = start + shared.share(batch.members + start * size, batch.count - start);
    }
    gather(local, {batch.members, size, batch.count}, start);
    for (int l = 0; l < kLanes; ++l)
      local.place(size, l, batch.targets + itemIn(start, l, batch.count) * (kLoadingsAt + kPerTerm * p));
    if (start < end) {
      local.fillDiagonal();
      shared.lookUp(start - first, end - first - 1, a);
    } else {
      local.fill();
    }
    local.fillTarget();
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
