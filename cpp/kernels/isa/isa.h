#pragma once

#include <Eigen/Core>

#include "kernels/kernels.h"

#ifdef __GNUC__
#define SCVC_FLATTEN __attribute__((flatten))
#define SCVC_UNROLL _Pragma("GCC unroll 8")
#else
#define SCVC_FLATTEN
#define SCVC_UNROLL
#endif

// Everything in this folder is compiled once for each instruction set, in the namespace SCVC_ISA.
namespace scvc::SCVC_ISA {

namespace simd = Eigen::internal;
using Index = Eigen::Index;

// One vector register.
struct Pack {
  using Register = simd::packet_traits<double>::type;
  Register value;
};

constexpr int kLanes = simd::packet_traits<double>::size;

inline Pack load(const double* from) { return {simd::ploadu<Pack::Register>(from)}; }
inline void store(double* to, Pack a) { simd::pstoreu(to, a.value); }
inline Pack splat(double value) { return {simd::pset1<Pack::Register>(value)}; }
inline Pack operator+(Pack a, Pack b) { return {simd::padd(a.value, b.value)}; }
inline Pack operator-(Pack a, Pack b) { return {simd::psub(a.value, b.value)}; }
inline Pack operator*(Pack a, Pack b) { return {simd::pmul(a.value, b.value)}; }
// a b + c
inline Pack fused(Pack a, Pack b, Pack c) { return {simd::pmadd(a.value, b.value, c.value)}; }
// A mask, and the choice by it of a or b in each lane.
inline Pack equal(Pack a, Pack b) { return {simd::pcmp_eq(a.value, b.value)}; }
inline Pack select(Pack mask, Pack a, Pack b) {
#ifdef EIGEN_VECTORIZE_AVX512
  return {_mm512_mask_blend_pd(_mm512_movepi64_mask(_mm512_castpd_si512(mask.value)), b.value, a.value)};
#else
  return {simd::pselect(mask.value, a.value, b.value)};
#endif
}
inline double sum(Pack a) {
  // By halves: the horizontal additions that Eigen would use for wide registers are slow.
#if defined(EIGEN_VECTORIZE_AVX512)
  return _mm512_reduce_add_pd(a.value);
#elif defined(EIGEN_VECTORIZE_AVX)
  return simd::predux(_mm_add_pd(_mm256_castpd256_pd128(a.value), _mm256_extractf128_pd(a.value, 1)));
#else
  return simd::predux(a.value);
#endif
}

inline int wholePacks(int size) { return (size + kLanes - 1) / kLanes * kLanes; }

void addProduct(MatrixView c, double alpha, MatrixView a, MatrixView b);
void addInner(MatrixView c, double alpha, MatrixView a, MatrixView b);
void addOuter(MatrixView c, double alpha, MatrixView a, MatrixView b);
void addOuters(MatrixView c, double alpha, const OuterProduct* terms, int count);
bool invertCholesky(MatrixView a);
void dots(const OuterProduct* pairs, int count, int size, double* products);
void fillDesigns(const DesignBatch& batch);
void applyInverse(const double* t, int size, const double* x, double* y);
void subtractProduct(const double* m, int rows, int columns, const double* x, double* y);
void subtractTransposed(const double* m, int rows, int columns, const double* x, double* y);
void passPiece(const Shape& shape, const PieceView& piece, const PiecePass& pass);
void whiten(const FieldView& field, const ConditionedRows& rows, double* w);
void score(const FieldView& field, const ConditionedRows& rows, const ScoringSums& sums);
void inform(const FieldView& field, const ConditionedRows& rows, double* information);
void covary(const FieldView& field, const ConditionedRows& rows, double* covariances);
void sweepCuts(const CutProblem& problem, const CutChains& chains);
void krige(const FieldView& field, const KrigingBatch& batch);

}  // namespace scvc::SCVC_ISA
