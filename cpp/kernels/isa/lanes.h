#pragma once

#include <memory>

#include "kernels/isa/isa.h"

// One small matrix in each vector lane.
namespace scvc::SCVC_ISA {

inline Pack operator/(Pack a, Pack b) { return {simd::pdiv(a.value, b.value)}; }
inline Pack root(Pack a) { return {simd::psqrt(a.value)}; }
inline Pack inverseRoot(Pack a) { return {simd::prsqrt(a.value)}; }
inline Pack larger(Pack a, Pack b) { return {simd::pmax(a.value, b.value)}; }
inline Pack smaller(Pack a, Pack b) { return {simd::pmin(a.value, b.value)}; }
// `value` where a is 0, and otherwise 0.
inline Pack whereZero(Pack a, Pack value) { return {simd::pand(simd::pcmp_eq(a.value, splat(0).value), value.value)}; }
inline Pack ifPositive(Pack a, Pack then, Pack otherwise) {
#ifdef EIGEN_VECTORIZE_AVX512
  return {_mm512_mask_blend_pd(_mm512_cmp_pd_mask(a.value, splat(0).value, _CMP_GT_OQ), otherwise.value, then.value)};
#else
  return select({simd::pcmp_lt(splat(0).value, a.value)}, then, otherwise);
#endif
}
inline bool anyPositive(Pack a) {
#if defined(EIGEN_VECTORIZE_AVX512)
  return _mm512_cmp_pd_mask(a.value, splat(0).value, _CMP_GT_OQ) != 0;
#elif defined(EIGEN_VECTORIZE_AVX)
  return _mm256_movemask_pd(simd::pcmp_lt(splat(0).value, a.value)) != 0;
#else
  return sum(ifPositive(a, splat(1), splat(0))) > 0;
#endif
}
inline double& lane(Pack& a, int index) { return reinterpret_cast<double*>(&a)[index]; }

// Eigen's block of registers. Naming their type as a template's argument would draw a warning of lost attributes.
template <class Register>
simd::PacketBlock<Register, kLanes> blockOf(const Register& /*like*/) {
  return {};
}

inline void transpose(Pack (&square)[kLanes]) {
  auto block = blockOf(square[0].value);
  for (int l = 0; l < kLanes; ++l) block.packet[l] = square[l].value;
  simd::ptranspose(block);
  for (int l = 0; l < kLanes; ++l) square[l].value = block.packet[l];
}

// So many independent chains of operations keep the processor busy, and still fit its registers.
constexpr int kWays = 4;
// A tile of the factor has that many rows, and as many columns as the registers allow.
constexpr int kTileColumns = kLanes == 8 ? 4 : 2;

// `decay` replaces each x ≥ 0 by e⁻ˣ, within 10⁻¹⁵. It never falls as far as the slow subnormal numbers.
#ifdef EIGEN_VECTORIZE_AVX512
// With x = r − (n / 16) log 2, it is a power of 2, times an entry of a table, times a Taylor series in r.
template <int kCount>
inline void decay(Pack (&x)[kCount]) {
  constexpr double kLog2 = 0.6931471805599453;
  constexpr double kSixteenths = 0x1.8p48;  // Adding it rounds to those, and leaves their count in the last bits.
  const __m512d low = _mm512_setr_pd(1, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916, 1.189207115002721,
                                     1.241857812073484, 1.2968395546510096, 1.3542555469368927);
  const Pack high = Pack{low} * splat(1.4142135623730951);
  for (Pack& each : x) {
    const Pack held = smaller(each, splat(40));
    const Pack rounded = fused(held, splat(-1 / kLog2), splat(kSixteenths));
    const Pack power = rounded - splat(kSixteenths);
    const Pack r = fused(power, splat(kLog2), held);
    Pack series = splat(1.0 / 720);
    for (const double coefficient : {-1.0 / 120, 1.0 / 24, -1.0 / 6, 0.5, -1.0, 1.0})
      series = fused(series, r, splat(coefficient));
    const Pack entry{_mm512_permutex2var_pd(low, _mm512_castpd_si512(rounded.value), high.value)};
    each = {_mm512_scalef_pd((series * entry).value, power.value)};
  }
}
#else
// It is the 64th power of a Taylor series, raised as (1 + t)² − 1 so that a small x loses no digits.
template <int kCount>
inline void decay(Pack (&x)[kCount]) {
  constexpr int kDegree = 8;
  double coefficient = 1.0 / 40320;
  Pack t[kCount];
  for (int w = 0; w < kCount; ++w) {
    x[w] = smaller(x[w], splat(40)) * splat(-1.0 / 64);
    t[w] = splat(coefficient);
  }
  for (int degree = kDegree; degree > 1; --degree) {
    coefficient *= degree;
    for (int w = 0; w < kCount; ++w) t[w] = fused(t[w], x[w], splat(coefficient));
  }
  for (int w = 0; w < kCount; ++w) t[w] = t[w] * x[w];
  for (int doubling = 0; doubling < 6; ++doubling) {
    for (Pack& each : t) each = fused(each, each, each + each);
  }
  for (int w = 0; w < kCount; ++w) x[w] = t[w] + splat(1);
}
#endif

class PackMatrix {
 public:
  PackMatrix(int rows, int columns) : columns_(columns), packs_(new Pack[rows * columns + 1]) {}

  Pack* operator[](int row) { return packs_.get() + row * columns_; }
  const Pack* operator[](int row) const { return packs_.get() + row * columns_; }

 private:
  int columns_;
  std::unique_ptr<Pack[]> packs_;
};

// A tile of A L⁻ᵀ, in place, from row i and column j.
template <int kRows, int kColumns>
inline void eliminateTile(PackMatrix& a, int i, int j) {
  Pack sums[kRows][kColumns];
  for (auto& row : sums) {
    for (Pack& total : row) total = splat(0);
  }
  for (int k = 0; k < j; ++k) {
    for (int r = 0; r < kRows; ++r) {
      for (int c = 0; c < kColumns; ++c) sums[r][c] = fused(a[i + r][k], a[j + c][k], sums[r][c]);
    }
  }
  for (int c = 0; c < kColumns; ++c) {
    for (int r = 0; r < kRows; ++r) {
      for (int k = 0; k < c; ++k) sums[r][c] = fused(sums[r][k], a[j + c][j + k], sums[r][c]);
      a[i + r][j + c] = sums[r][c] = (a[i + r][j + c] - sums[r][c]) * a[j + c][j + c];
    }
  }
}

// Those columns of rows [from, to).
template <int kColumns>
inline void eliminate(PackMatrix& a, int j, int from, int to) {
  int i = from;
  for (; i + kWays <= to; i += kWays) eliminateTile<kWays, kColumns>(a, i, j);
  if (to - i == 3) eliminateTile<3, kColumns>(a, i, j);
  if (to - i == 2) eliminateTile<2, kColumns>(a, i, j);
  if (to - i == 1) eliminateTile<1, kColumns>(a, i, j);
}

// Replaces each of the rows [from, to) by L⁻¹ times it.
inline void forwardSubstitute(PackMatrix& a, int size, int from, int to) {
  int j = 0;
  for (; j + kTileColumns <= size; j += kTileColumns) eliminate<kTileColumns>(a, j, from, to);
  for (; j < size; ++j) eliminate<1>(a, j, from, to);
}

inline Pack dot(const Pack* a, const Pack* b, int size) {
  Pack total = splat(0);
  for (int k = 0; k < size; ++k) total = fused(a[k], b[k], total);
  return total;
}

// The factor's columns from j. The sums of their tile on the diagonal go together, as each alone would wait on itself.
template <int kColumns>
inline void factorColumns(PackMatrix& a, int j, int rows, double least) {
  Pack sums[kColumns][kColumns];
  for (auto& row : sums) {
    for (Pack& total : row) total = splat(0);
  }
  for (int k = 0; k < j; ++k) {
    SCVC_UNROLL for (int r = 0; r < kColumns; ++r) {
      for (int c = 0; c <= r; ++c) sums[r][c] = fused(a[j + r][k], a[j + c][k], sums[r][c]);
    }
  }
  SCVC_UNROLL for (int c = 0; c < kColumns; ++c) {
    SCVC_UNROLL for (int r = c; r < kColumns; ++r) {
      for (int k = 0; k < c; ++k) sums[r][c] = fused(a[j + r][j + k], a[j + c][j + k], sums[r][c]);
      const Pack rest = a[j + r][j + c] - sums[r][c];
      a[j + r][j + c] = r == c ? inverseRoot(larger(rest, splat(least))) : rest * a[j + c][j + c];
    }
  }
  eliminate<kColumns>(a, j, j + kColumns, rows);
}

// Replaces the lower triangle of the first `size` rows by its Cholesky factor L, with reciprocals on the diagonal, and
// each further row v by L⁻¹v. No pivot is under `least`, but for rounding.
inline void factor(PackMatrix& a, int size, int rows, double least) {
  int j = 0;
  for (; j + kTileColumns <= size; j += kTileColumns) factorColumns<kTileColumns>(a, j, rows, least);
  for (; j < size; ++j) factorColumns<1>(a, j, rows, least);
}

// Solves for the entries of v just before `end`, and takes them out of the earlier ones in one pass.
template <int kRows>
inline void substituteRows(const PackMatrix& a, int end, Pack* v) {
  Pack solved[kRows];
  const Pack* rows[kRows];
  SCVC_UNROLL for (int r = 0; r < kRows; ++r) {
    const int i = end - 1 - r;
    Pack rest = v[i];
    for (int s = 0; s < r; ++s) rest = rest - rows[s][i] * solved[s];
    rows[r] = a[i];
    solved[r] = v[i] = rest * rows[r][i];
  }
  for (int j = 0; j < end - kRows; ++j) {
    Pack rest = v[j];
    for (int r = 0; r < kRows; ++r) rest = rest - rows[r][j] * solved[r];
    v[j] = rest;
  }
}

// v = L⁻ᵀ v
inline void backSubstitute(const PackMatrix& a, int size, Pack* v) {
  for (; size >= kWays; size -= kWays) substituteRows<kWays>(a, size, v);
  for (; size > 0; --size) substituteRows<1>(a, size, v);
}

}  // namespace scvc::SCVC_ISA
