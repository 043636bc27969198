#include "kriging/left_out.h"

#include <Eigen/Eigenvalues>

#include "fields/neighbors.h"

namespace scvc {
namespace {

// Enough for a root mean square error to about 2%.
constexpr int kMostSites = 2000;
// Further rows at the same sites add little.
constexpr int kMostRows = 50000;
// The work at a site goes as the cube of its effects.
constexpr int kMostEffects = 200;
// s/κ is below 1, but V and the kriging condition on different neighbours, and so may put it a little above.
constexpr double kMostLeverage = 0.99;

template <class Item>
std::vector<Item> evenSample(const std::vector<Item>& items, Index most) {
  const Index count = std::min<Index>(most, countOf(items));
  std::vector<Item> sample;
  for (Index i = 0; i < count; ++i) sample.push_back(items[(2 * i + 1) * countOf(items) / (2 * count)]);
  return sample;
}

// (x, w, y) × rows: the site's reduced rows, and then what they leave over, scaled so that the noise has variance 1.
Matrix standardRows(const Problem& problem, const Covariance& covariance, int site) {
  const Problem alone(problem.observed().foldedAt(site), std::make_shared<const Matrix>(1, 1), std::nullopt, Context());
  Vector noise(problem.terms());
  covariance.noiseAt(problem, site, noise.data());
  const Index spare = alone.leftover().cols();
  Matrix rows = Matrix::Zero(alone.width(), alone.rowCount() + spare);
  rows.leftCols(alone.rowCount()) = alone.rows(0) / std::sqrt(noise.sum());
  rows.bottomRightCorner(spare, spare) = alone.leftover() / std::sqrt(covariance.noise);
  return rows;
}

}  // namespace

std::vector<int> sitesToLeaveOut(const Problem& problem, const Layout& layout) {
  const std::vector<int> occupied = occupiedSites(problem);
  std::vector<Point> points;
  points.reserve(occupied.size());
  for (const int site : occupied) points.push_back(layout.snapped(layout.point(site)));
  const KdTree tree(points);
  std::vector<int> ordered;
  ordered.reserve(occupied.size());
  for (int position = 0; position < tree.size(); ++position) ordered.push_back(occupied[tree.indexAt(position)]);
  std::vector<int> sites = evenSample(ordered, kMostSites);
  const Observations& rows = problem.observed();
  const auto crowded = [&](int site) {
    return countOf(rows.effects.distinctColumns(rows.rowStart[site], rows.rowStart[site + 1])) > kMostEffects;
  };
  sites.erase(std::remove_if(sites.begin(), sites.end(), crowded), sites.end());
  return sites;
}

LeftOut predictRows(const Observations& observed, const std::vector<int>& sites,
                    const std::vector<Vector>& coefficients) {
  std::vector<std::pair<int, int>> rows;  // each with its site's column
  for (int i = 0; i < countOf(sites); ++i) {
    for (int r = observed.rowStart[sites[i]]; r < observed.rowStart[sites[i] + 1]; ++r) {
      if (observed.weights[r] > 0) rows.emplace_back(r, i);
    }
  }
  std::sort(rows.begin(), rows.end());
  LeftOut result;
  Observations folded;
  int previous = -1;
  for (const auto& [row, column] : evenSample(rows, kMostRows)) {
    if (std::exchange(previous, column) != column) folded = observed.foldedAt(sites[column]);
    result.rows.push_back(row);
    result.links.push_back(
        folded.row(row - observed.rowStart[sites[column]]).head(folded.width() - 1).dot(coefficients[column]));
  }
  return result;
}

Vector pullOfSite(const Problem& problem, const Covariance& covariance, int site, const Vector& theta,
                  const Matrix& krigingError, const Matrix& surfaceError) {
  Matrix rows = standardRows(problem, covariance, site);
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
