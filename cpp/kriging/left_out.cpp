#include "kriging/left_out.h"

#include <Eigen/Eigenvalues>

#include "fields/neighbors.h"
#include "support/sample.h"

namespace scvc {
namespace {

// Enough for a root mean square error to about 2%.
constexpr int kMostVisits = 2000;
// Further rows at the same visits add little.
constexpr int kMostRows = 50000;
// The work at a visit goes as the cube of its effects.
constexpr int kMostEffects = 200;
// s/κ is below 1, but V and the kriging condition on different neighbours, and so may put it a little above.
constexpr double kMostLeverage = 0.99;

// (x, w, y) × rows: the visit's reduced rows, and then what they leave over, scaled so that the noise has variance 1.
Matrix standardRows(const Problem& problem, const Covariance& covariance, int visit) {
  const Problem alone(problem.folded(visit), std::make_shared<const Matrix>(1, 1), std::nullopt, Context());
  Vector noise(problem.terms());
  covariance.noiseAt(problem, visit, noise.data());
  const Index spare = alone.leftover().cols();
  Matrix rows = Matrix::Zero(alone.width(), alone.rowCount() + spare);
  rows.leftCols(alone.rowCount()) = alone.rows(0) / std::sqrt(noise.sum());
  rows.bottomRightCorner(spare, spare) = alone.leftover() / std::sqrt(covariance.noise);
  return rows;
}

}  // namespace

std::vector<int> effectsOf(const Problem& problem, int visit) {
  return problem.observed().effects.distinctColumns(problem.visit(visit).firstObserved,
                                                    problem.visit(visit + 1).firstObserved);
}

std::vector<int> visitsToLeaveOut(const Problem& problem, const Layout& layout) {
  std::vector<int> visits = evenVisits(problem, layout, kMostVisits);
  const auto crowded = [&](int visit) { return countOf(effectsOf(problem, visit)) > kMostEffects; };
  visits.erase(std::remove_if(visits.begin(), visits.end(), crowded), visits.end());
  return visits;
}

LeftOut predictRows(const Problem& problem, const std::vector<int>& visits, const std::vector<Withheld>& found) {
  const Observations& observed = problem.observed();
  std::vector<std::pair<int, int>> rows;  // each with its visit's column
  for (int i = 0; i < countOf(visits); ++i) {
    for (int r = problem.visit(visits[i]).firstObserved; r < problem.visit(visits[i] + 1).firstObserved; ++r) {
      if (observed.weights[r] > 0) rows.emplace_back(r, i);
    }
  }
  std::sort(rows.begin(), rows.end());
  LeftOut result;
  Observations folded;
  int previous = -1;
  for (const auto& [row, column] : evenSample(rows, kMostRows)) {
    if (std::exchange(previous, column) != column) folded = problem.folded(visits[column]);
    result.rows.push_back(row);
    const auto values = folded.row(row - problem.visit(visits[column]).firstObserved);
    const auto x = values.head(problem.terms());
    const auto all = values.head(folded.width() - 1);
    const auto& [coefficients, error] = found[column];
    result.links.push_back(all.dot(coefficients.mean()));
    result.variances.push_back(x.dot(error.lazyProduct(x)));
    result.totalVariances.push_back(all.dot(coefficients.covariance().lazyProduct(all)));
  }
  return result;
}

Vector pullOfVisit(const Problem& problem, const Covariance& covariance, int visit, const Vector& theta,
                   const Matrix& krigingError, const Matrix& surfaceError) {
  Matrix rows = standardRows(problem, covariance, visit);
  const auto x = rows.topRows(problem.terms());
  Matrix k = Matrix::Identity(rows.cols(), rows.cols()) + dense::inner(x, dense::product(krigingError, x));
  if (!dense::invertCholesky(k)) throw singularSystem();
  // Rows are combined so that K = I, and then so that A C Aᵀ is diagonal: each combination has its own s/κ.
  rows = dense::outer(rows, k);
  const Matrix whitened = rows.topRows(theta.size());
  const Eigen::SelfAdjointEigenSolver<Matrix> leverages(dense::inner(whitened, dense::product(surfaceError, whitened)));
  rows = dense::product(rows, leverages.eigenvectors());
  Vector pull = Vector::Zero(theta.size());
  for (Index j = 0; j < rows.cols(); ++j) {
    const auto a = rows.col(j).head(theta.size());
    pull += (rows(theta.size(), j) - a.dot(theta)) / (1 - std::min(leverages.eigenvalues()[j], kMostLeverage)) * a;
  }
  return pull;
}

}  // namespace scvc
