// Eigen's cubic operations, instantiated for this instruction set.
#include "kernels/isa/isa.h"

namespace scvc::SCVC_ISA {
namespace {

using Map = Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;

Map map(MatrixView a) { return {a.data, a.rows, a.columns, Eigen::OuterStride<>(a.stride)}; }

MatrixView block(MatrixView a, Eigen::Index row, Eigen::Index column, Eigen::Index rows, Eigen::Index columns) {
  return {a.data + row + column * a.stride, rows, columns, a.stride};
}

// Row by row: with l = T₁₁ a₁₂ and d² = a₂₂ − lᵀl, the new row of T is (−lᵀT₁₁ / d, 1 / d).
bool invertSmall(MatrixView view) {
  Map a = map(view);
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    double pivot = a(i, i);
    for (Eigen::Index j = 0; j < i; ++j) {
      double l = 0;
      for (Eigen::Index k = 0; k <= j; ++k) l += a(j, k) * a(i, k);
      a(j, i) = l;
      pivot -= l * l;
    }
    if (!(pivot > 0 && pivot < HUGE_VAL)) return false;
    a(i, i) = 1 / sqrt(pivot);
    for (Eigen::Index k = 0; k < i; ++k) {
      double total = 0;
      for (Eigen::Index j = k; j < i; ++j) total += a(j, i) * a(j, k);
      a(i, k) = -total * a(i, i);
    }
    a.col(i).head(i).setZero();
  }
  return true;
}

}  // namespace

void addProduct(MatrixView c, double alpha, MatrixView a, MatrixView b) { map(c).noalias() += alpha * map(a) * map(b); }

void addInner(MatrixView c, double alpha, MatrixView a, MatrixView b) {
  map(c).noalias() += alpha * map(a).transpose() * map(b);
}

void addOuter(MatrixView c, double alpha, MatrixView a, MatrixView b) {
  map(c).noalias() += alpha * map(a) * map(b).transpose();
}

// By halves, so that nearly all the work is matrix products.
bool invertCholesky(MatrixView a) {
  if (a.rows <= 12) return invertSmall(a);
  const Eigen::Index first = (a.rows / 2 + 7) / 8 * 8;
  const Eigen::Index rest = a.rows - first;
  const MatrixView upper = block(a, 0, 0, first, first);
  const MatrixView across = block(a, 0, first, first, rest);
  const MatrixView below = block(a, first, 0, rest, first);
  const MatrixView lower = block(a, first, first, rest, rest);
  if (!invertCholesky(upper)) return false;
  map(across).setZero();
  addOuter(across, 1, upper, below);  // L₂₁ᵀ = T₁₁ A₂₁ᵀ
  addInner(lower, -1, across, across);
  if (!invertCholesky(lower)) return false;
  Eigen::MatrixXd solved = Eigen::MatrixXd::Zero(rest, first);
  const MatrixView product{solved.data(), rest, first, rest};
  addInner(product, 1, across, upper);
  map(below).setZero();
  addProduct(below, -1, lower, product);  // T₂₁ = −T₂₂ L₂₁ T₁₁
  map(across).setZero();
  return true;
}

}  // namespace scvc::SCVC_ISA
