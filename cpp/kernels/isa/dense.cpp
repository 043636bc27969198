// The cubic operations, for this instruction set.
#include "kernels/isa/tiles.h"

namespace scvc::SCVC_ISA {
namespace {

using Map = Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;

Map map(MatrixView a) { return {a.data, a.rows, a.columns, Eigen::OuterStride<>(a.stride)}; }

MatrixView block(MatrixView a, Index row, Index column, Index rows, Index columns) {
  return {a.data + row + column * a.stride, rows, columns, a.stride};
}

// Row by row: with l = T₁₁ a₁₂ and d² = a₂₂ − lᵀl, the new row of T is (−lᵀT₁₁ / d, 1 / d).
bool invertSmall(MatrixView view) {
  Map a = map(view);
  for (Index i = 0; i < a.rows(); ++i) {
    double pivot = a(i, i);
    for (Index j = 0; j < i; ++j) {
      double l = 0;
      for (Index k = 0; k <= j; ++k) l += a(j, k) * a(i, k);
      a(j, i) = l;
      pivot -= l * l;
    }
    if (!(pivot > 0 && pivot < HUGE_VAL)) return false;
    a(i, i) = 1 / sqrt(pivot);
    for (Index k = 0; k < i; ++k) {
      double total = 0;
      for (Index j = k; j < i; ++j) total += a(j, i) * a(j, k);
      a(i, k) = -total * a(i, i);
    }
    a.col(i).head(i).setZero();
  }
  return true;
}

// Up to so many entries, a matrix stays in the second cache, and the first.
constexpr Index kUnpacked = 160 * 160;
constexpr Index kTransposed = 48 * 48;

bool isSmall(MatrixView a) { return a.rows * a.columns <= kUnpacked; }

// c += α a b, where b's entry (i, j) is at i · down + j · across.
void addSmallProduct(MatrixView c, double alpha, MatrixView a, const double* b, Index down, Index across) {
  const auto terms = [=](Index i) { return OuterProduct{a.data + i * a.stride, b + i * down}; };
  addByTiles(c, alpha, terms, a.columns, across);
}

}  // namespace

void addProduct(MatrixView c, double alpha, MatrixView a, MatrixView b) {
  if (isSmall(a) && isSmall(b)) return addSmallProduct(c, alpha, a, b.data, 1, b.stride);
  map(c).noalias() += alpha * map(a) * map(b);
}

void addInner(MatrixView c, double alpha, MatrixView a, MatrixView b) {
  if (b.columns == 1 || a.rows * a.columns > kTransposed || !isSmall(b)) {
    map(c).noalias() += alpha * map(a).transpose() * map(b);
    return;
  }
  double turned[kTransposed];
  for (Index j = 0; j < a.columns; ++j) {
    for (Index i = 0; i < a.rows; ++i) turned[j + i * a.columns] = a.data[i + j * a.stride];
  }
  addSmallProduct(c, alpha, {turned, a.columns, a.rows, a.columns}, b.data, 1, b.stride);
}

void addOuter(MatrixView c, double alpha, MatrixView a, MatrixView b) {
  if (isSmall(a) && isSmall(b)) return addSmallProduct(c, alpha, a, b.data, b.stride, 1);
  map(c).noalias() += alpha * map(a) * map(b).transpose();
}

void addOuters(MatrixView c, double alpha, const OuterProduct* terms, int count) {
  addByTiles(c, alpha, [=](Index i) { return terms[i]; }, count, 1);
}

// By halves, so that nearly all the work is matrix products.
bool invertCholesky(MatrixView a) {
  if (a.rows <= 12) return invertSmall(a);
  const Index first = (a.rows / 2 + 7) / 8 * 8;
  const Index rest = a.rows - first;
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
