#include "effect_rows.h"

namespace scvc {

// Column j of `reduced` begins at its pivot. So t solves R t = x on those pivots.
void rotationOf(const ConstMatrixRef& reduced, const Vector& x, Vector& t) {
  t.resize(reduced.cols());
  Index pivot = 0;
  for (Index j = 0; j < reduced.cols(); ++j, ++pivot) {
    while (reduced(pivot, j) == 0) ++pivot;
    t[j] = (x[pivot] - reduced.row(pivot).head(j).dot(t.head(j))) / reduced(pivot, j);
  }
}

SparseRows sparseOf(const SparseEntries& entries, Index rows, Index columns) {
  SparseRows matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

// Rotations keep products. So those of the left-over rows are the observed rows' less the reduced rows'.
EffectRows::EffectRows(const Observations& given, const ConstMatrixRef& rows, const std::vector<Visit>& visits,
                       const Context& context) {
  const EffectDesign& design = given.effects;
  const int tail = given.globals + 1;
  leftoverRight_.setZero(design.size(), tail);
  SparseEntries rotated;
  SparseEntries before;  // of the visits that leave rows over,
  SparseEntries after;   // and their reduced rows
  Vector row;
  Vector t;
  for (int visit = 0; visit + 1 < countOf(visits); ++visit) {
    context.checkpoint();
    const auto [site, begin, firstRow, time] = visits[visit];
    const int end = visits[visit + 1].firstObserved;
    const auto reduced = rows.middleCols(firstRow, visits[visit + 1].firstRow - firstRow);
    const auto weights = given.weights.begin();
    const bool leavesOver =
        std::count_if(weights + begin, weights + end, [](double weight) { return weight > 0; }) > reduced.cols();
    for (int r = begin; r < end; ++r) {
      if (given.weights[r] == 0) continue;
      const double root = std::sqrt(given.weights[r]);
      row = root * given.row(r);
      rotationOf(reduced, row, t);
      row.tail(tail) -= reduced.bottomRows(tail).lazyProduct(t);
      for (int e = 0; e < design.perRow; ++e) {
        const int column = design.columnsOf(r)[e];
        const double value = root * design.valuesOf(r)[e];
        for (int j = 0; j < countOf(t); ++j) rotated.emplace_back(firstRow + j, column, t[j] * value);
        // A visit's own columns lie in the span of x, and leave nothing over.
        if (!leavesOver || e < design.placed()) continue;
        before.emplace_back(r, column, value);
        after.insert(after.end(), rotated.end() - t.size(), rotated.end());
        leftoverRight_.row(column) += value * row.tail(tail);
      }
    }
  }
  reduced_ = sparseOf(rotated, rows.cols(), design.size());
  const SparseRows whole = sparseOf(before, countOf(given.weights), design.size());
  const SparseRows kept = sparseOf(after, rows.cols(), design.size());
  leftoverGram_ = SparseRows(whole.transpose() * whole) - SparseRows(kept.transpose() * kept);
}

double EffectRows::leftoverSquares(const Vector& gamma, const Vector& effects) const {
  const Vector right = leftoverRight_.col(gamma.size()) - leftoverRight_.leftCols(gamma.size()).lazyProduct(gamma);
  return effects.dot(leftoverGram_ * effects - 2 * right);
}

}  // namespace scvc
