#pragma once

#include <Eigen/Core>

#include "kernels/kernels.h"

#ifdef __GNUC__
#define SCVC_FLATTEN __attribute__((flatten))
#else
#define SCVC_FLATTEN
#endif

// Everything in this folder is compiled once for each instruction set, in the namespace SCVC_ISA.
namespace scvc::SCVC_ISA {

namespace simd = Eigen::internal;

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
inline double sum(Pack a) { return simd::predux(a.value); }

inline int wholePacks(int size) { return (size + kLanes - 1) / kLanes * kLanes; }

void addProduct(MatrixView c, double alpha, MatrixView a, MatrixView b);
void addInner(MatrixView c, double alpha, MatrixView a, MatrixView b);
void addOuter(MatrixView c, double alpha, MatrixView a, MatrixView b);
bool invertCholesky(MatrixView a);
void applyInverse(const double* t, int size, const double* x, double* y);
void subtractProduct(const double* m, int rows, int columns, const double* x, double* y);
void subtractTransposed(const double* m, int rows, int columns, const double* x, double* y);
void passPiece(const Shape& shape, const PieceView& piece, const PiecePass& pass);
void whiten(const FieldView& field, const ConditionedRows& rows, double* w);
void score(const FieldView& field, const ConditionedRows& rows, const ScoringSums& sums);
void krige(const FieldView& field, const KrigingBatch& batch);

}  // namespace scvc::SCVC_ISA
