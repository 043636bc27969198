#pragma once

#include "kernels/isa/isa.h"

// c += α Σ u vᵀ, read where they lie. On small matrices, Eigen's packing would take longer than the product.
// `terms(i)` gives the i-th u and v, and v's entries are `step` apart.
namespace scvc::SCVC_ISA {

// Two registers of rows, from `first` and from `second`. They may overlap.
template <int kColumns, class Terms>
void addTile(MatrixView c, double alpha, const Terms& terms, Index count, Index step, Index first, Index second,
             Index column) {
  Pack upper[kColumns];
  Pack lower[kColumns];
  for (int j = 0; j < kColumns; ++j) upper[j] = lower[j] = splat(0);
  for (Index i = 0; i < count; ++i) {
    const OuterProduct term = terms(i);
    const Pack above = load(term.u + first);
    const Pack below = load(term.u + second);
    for (int j = 0; j < kColumns; ++j) {
      const Pack factor = splat(term.v[(column + j) * step]);
      upper[j] = fused(above, factor, upper[j]);
      lower[j] = fused(below, factor, lower[j]);
    }
  }
  double* out = c.data + column * c.stride;
  for (int j = 0; j < kColumns; ++j) {
    upper[j] = fused(splat(alpha), upper[j], load(out + j * c.stride + first));
    lower[j] = fused(splat(alpha), lower[j], load(out + j * c.stride + second));
  }
  for (int j = 0; j < kColumns; ++j) {
    store(out + j * c.stride + first, upper[j]);
    store(out + j * c.stride + second, lower[j]);
  }
}

#ifdef EIGEN_VECTORIZE_AVX512
// For columns shorter than a register, whose other lanes are masked.
template <int kColumns, class Terms>
void addShortTile(MatrixView c, double alpha, const Terms& terms, Index count, Index step, Index column) {
  const auto mask = static_cast<__mmask8>((1U << c.rows) - 1);
  Pack sums[kColumns];
  for (Pack& total : sums) total = splat(0);
  for (Index i = 0; i < count; ++i) {
    const OuterProduct term = terms(i);
    const Pack u{_mm512_maskz_loadu_pd(mask, term.u)};
    for (int j = 0; j < kColumns; ++j) sums[j] = fused(u, splat(term.v[(column + j) * step]), sums[j]);
  }
  double* out = c.data + column * c.stride;
  for (int j = 0; j < kColumns; ++j)
    sums[j] = fused(splat(alpha), sums[j], {_mm512_maskz_loadu_pd(mask, out + j * c.stride)});
  for (int j = 0; j < kColumns; ++j) _mm512_mask_storeu_pd(out + j * c.stride, mask, sums[j].value);
}

template <class Terms>
void addShortColumns(MatrixView c, double alpha, const Terms& terms, Index count, Index step) {
  Index j = 0;
  for (; j + 4 <= c.columns; j += 4) addShortTile<4>(c, alpha, terms, count, step, j);
  if (c.columns - j == 3) addShortTile<3>(c, alpha, terms, count, step, j);
  if (c.columns - j == 2) addShortTile<2>(c, alpha, terms, count, step, j);
  if (c.columns - j == 1) addShortTile<1>(c, alpha, terms, count, step, j);
}
#else
constexpr int kFewRows = 4;

// For columns shorter than a register. Several rows go together, since one sum alone would wait on itself.
template <class Terms>
void addFewRows(MatrixView c, double alpha, const Terms& terms, Index count, Index step, Index first, Index column) {
  Index rows[kFewRows];
  double totals[kFewRows] = {};
  for (int r = 0; r < kFewRows; ++r) rows[r] = first + r < c.rows ? first + r : first;
  for (Index i = 0; i < count; ++i) {
    const OuterProduct term = terms(i);
    for (int r = 0; r < kFewRows; ++r) totals[r] += term.u[rows[r]] * term.v[column * step];
  }
  for (int r = 0; r < kFewRows && first + r < c.rows; ++r) c.data[first + r + column * c.stride] += alpha * totals[r];
}

template <class Terms>
void addShortColumns(MatrixView c, double alpha, const Terms& terms, Index count, Index step) {
  for (Index j = 0; j < c.columns; ++j) {
    for (Index row = 0; row < c.rows; row += kFewRows) addFewRows(c, alpha, terms, count, step, row, j);
  }
}
#endif

template <class Terms>
void addByTiles(MatrixView c, double alpha, const Terms& terms, Index count, Index step) {
  if (c.rows == 0) return;  // Even a masked load from no memory is slow.
  if (c.rows < kLanes) return addShortColumns(c, alpha, terms, count, step);
  // An odd register goes first, so that a last one that is moved back overlaps only its own tile.
  const Index odd = (c.rows + kLanes - 1) / kLanes % 2;
  for (Index row = -odd * kLanes; row < c.rows; row += 2 * kLanes) {
    const Index first = row < 0 ? 0 : row;
    const Index second = row + 2 * kLanes > c.rows ? c.rows - kLanes : row + kLanes;
    Index j = 0;
    for (; j + 6 <= c.columns; j += 6) addTile<6>(c, alpha, terms, count, step, first, second, j);
    const Index left = c.columns - j;
    if (left >= 4) addTile<4>(c, alpha, terms, count, step, first, second, j);
    if (left == 3) addTile<3>(c, alpha, terms, count, step, first, second, j);
    if (left == 2) addTile<2>(c, alpha, terms, count, step, first, second, j);
    if (left % 4 == 1) addTile<1>(c, alpha, terms, count, step, first, second, c.columns - 1);
  }
}

}  // namespace scvc::SCVC_ISA
