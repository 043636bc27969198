#include "scc/tree_quadratic.h"

namespace scvc::scc {

ScaledLoss::ScaledLoss(const Problem& problem, const Context& context) : scales(problem.width()) {
  const int p = quadratic.terms = problem.terms();
  const int q = quadratic.globals = problem.globals();
  const int width = problem.width();
  for (int j = 0; j < width; ++j) scales[j] = problem.meanSquare(j) > 0 ? std::sqrt(problem.meanSquare(j)) : 1;
  Vector factors = scales.cwiseInverse() / std::sqrt(problem.observations());
  factors[width - 1] *= -1;  // The linear part is −Xᵀy.

  Matrix rows = factors.tail(q + 1).asDiagonal() * problem.leftover();
  quadratic.shared = dense::outer(rows, rows.topRows(q));
  quadratic.blocks.setZero(static_cast<Index>(width) * p, problem.sites());
  const Tree& tree = problem.tree();
  std::vector<int> nodeOf(problem.sites());
  Vector row(width);
  for (const int site : tree.order) {
    context.checkpoint();
    nodeOf[site] = quadratic.nodes();
    quadratic.parent.push_back(tree.parent[site] < 0 ? -1 : nodeOf[tree.parent[site]]);
    for (Index r = 0; r < problem.rows(site).cols(); ++r) {
      row = problem.rows(site).col(r).cwiseProduct(factors);
      for (Index k = 0; k < p; ++k) quadratic.blocks.col(nodeOf[site]).segment(k * width, width) += row[k] * row;
      for (int g = 0; g < q; ++g) quadratic.shared.col(g) += row[p + g] * row.tail(q + 1);
    }
  }
}

}  // namespace scvc::scc
