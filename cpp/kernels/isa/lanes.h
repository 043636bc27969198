#pragma once

#include <memory>

#include "kernels/isa/isa.h"

// One small matrix in each vector lane.
namespace scvc::SCVC_ISA {

inline Pack operator/(Pack a, Pack b) { return {simd::pdiv(a.value, b.value)}; }
inline Pack root(Pack a) { return {simd::psqrt(a.value)}; }
inline Pack larger(Pack a, Pack b) { return {simd::pmax(a.value, b.value)}; }
inline Pack smaller(Pack a, Pack b) { return {simd::pmin(a.value, b.value)}; }
// `value` where a is 0, and otherwise 0.
inline Pack whereZero(Pack a, Pack value) { return {simd::pand(simd::pcmp_eq(a.value, splat(0).value), value.value)}; }
inline double& lane(Pack& a, int index) { return reinterpret_cast<double*>(&a)[index]; }

// e⁻ˣ for x ≥ 0, within 10⁻¹⁵. It falls to 0 rather than through the slow subnormal numbers. It is the 64th power of a
// Taylor series, raised as (1 + t)² − 1 so that a small x loses no digits.
inline Pack decay(Pack x) {
  constexpr int kDegree = 8;
  const Pack y = smaller(x, splat(40)) * splat(-1.0 / 64);
  Pack t = splat(1.0 / 40320);
  double coefficient = 1.0 / 40320;
  for (int degree = kDegree; degree > 1; --degree) t = fused(t, y, splat(coefficient *= degree));
  t = t * y;
  for (int doubling = 0; doubling < 6; ++doubling) t = fused(t, t, t + t);
  return t + splat(1);
}

class PackMatrix {
 public:
  PackMatrix(int rows, int columns) : columns_(columns), packs_(new Pack[rows * columns + 1]) {}

  Pack* operator[](int row) { return packs_.get() + row * columns_; }
  const Pack* operator[](int row) const { return packs_.get() + row * columns_; }

 private:
  int columns_;
  std::unique_ptr<Pack[]> packs_;
};

// Column j of rows [from, to) of A L⁻ᵀ, in place. Four rows at a time, since one alone waits on its own sum.
inline void eliminate(PackMatrix& a, int j, int from, int to) {
  constexpr int kRows = 4;
  const Pack* pivots = a[j];
  int i = from;
  for (; i + kRows <= to; i += kRows) {
    Pack sums[kRows];
    for (Pack& total : sums) total = splat(0);
    for (int k = 0; k < j; ++k) {
      for (int r = 0; r < kRows; ++r) sums[r] = fused(a[i + r][k], pivots[k], sums[r]);
    }
    for (int r = 0; r < kRows; ++r) a[i + r][j] = (a[i + r][j] - sums[r]) * pivots[j];
  }
  for (; i < to; ++i) {
    Pack total = splat(0);
    for (int k = 0; k < j; ++k) total = fused(a[i][k], pivots[k], total);
    a[i][j] = (a[i][j] - total) * pivots[j];
  }
}

inline Pack dot(const Pack* a, const Pack* b, int size) {
  Pack total = splat(0);
  for (int k = 0; k < size; ++k) total = fused(a[k], b[k], total);
  return total;
}

// Replaces the lower triangle of the first `size` rows by its Cholesky factor L, with reciprocals on the diagonal, and
// each further row v by L⁻¹v. No pivot is under `least`, but for rounding.
inline void factor(PackMatrix& a, int size, int rows, double least) {
  for (int j = 0; j < size; ++j) {
    a[j][j] = splat(1) / root(larger(a[j][j] - dot(a[j], a[j], j), splat(least)));
    eliminate(a, j, j + 1, rows);
  }
}

// v = L⁻ᵀ v
inline void backSubstitute(const PackMatrix& a, int size, Pack* v) {
  for (int i = size - 1; i >= 0; --i) {
    const Pack solved = v[i] = v[i] * a[i][i];
    for (int j = 0; j < i; ++j) v[j] = v[j] - a[i][j] * solved;
  }
}

}  // namespace scvc::SCVC_ISA
