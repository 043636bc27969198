#include "admm/solver.h"

namespace scvc {

std::vector<double> ridgeOverTheta(const Problem& problem, const std::vector<double>& smoothing, double theta) {
  require(theta > 0 && std::isfinite(theta), "a finite, positive theta");
  require(countOf(smoothing) == problem.terms() && allWithin(smoothing, 0.0, 1e300), "a smoothing for each term");
  std::vector<double> ridge = smoothing;
  // Under this floor, rounding in the Laplacian would swamp the ridge.
  for (double& value : ridge) value = std::max(2 * value / theta, 1e-14);
  return ridge;
}

std::vector<int> redundantColumns(const Problem& problem, const Context& context) {
  const int q = problem.globals();
  const int free = problem.freeSize();
  const int size = q + problem.terms() * free;
  Matrix gram = Matrix::Zero(size, size);
  gram.topLeftCorner(q, q) = dense::outer(problem.leftover().topRows(q), problem.leftover().topRows(q));
  Vector z(size);
  for (int site = 0; site < problem.sites(); ++site) {
    context.checkpoint();
    const auto rows = problem.rows(site);
    for (Index r = 0; r < rows.cols(); ++r) {
      z.head(q) = rows.col(r).segment(problem.terms(), q);
      for (int k = 0; k < problem.terms(); ++k)
        z.segment(q + k * free, free) = rows(k, r) * problem.basis(site).head(free);
      for (int j = 0; j < size; ++j) gram.col(j) += z[j] * z;
    }
  }

  // Eliminates the global columns, then the constants, then the coordinates, so that it is these that give way.
  std::vector<int> redundant;
  const Vector original = gram.diagonal();
  for (int step = 0; step < size; ++step) {
    const int term = (step - q) % problem.terms();
    const int column = (step - q) / problem.terms();
    const int j = step < q ? step : q + term * free + column;
    if (gram(j, j) > 1e-11 * original[j]) {
      z = gram.col(j);
      for (int i = 0; i < size; ++i) gram.col(i) -= z[i] / z[j] * z;
    } else if (step >= q) {
      redundant.push_back(term * problem.basisSize() + column);
    }
  }
  return redundant;
}

Matrix expandRows(const Problem& problem, int site) {
  const auto rows = problem.rows(site);
  const int size = problem.basisSize();
  Matrix expanded(problem.terms() * size + problem.globals() + 1, rows.cols());
  for (Index r = 0; r < rows.cols(); ++r) {
    for (int k = 0; k < problem.terms(); ++k)
      expanded.col(r).segment(k * size, size) = rows(k, r) * problem.basis(site);
  }
  expanded.bottomRows(problem.globals() + 1) = rows.bottomRows(problem.globals() + 1);
  return expanded;
}

}  // namespace scvc
