#include "score/study.h"

#include "support/distinct.h"

namespace scvc {

Vector Study::meanAround(const Vector& byRow) const {
  Eigen::Array2Xd sums = Eigen::Array2Xd::Zero(2, problem->sites());  // of the values, and of the rows
  for (int r = 0; r < problem->rowCount(); ++r) sums.col(problem->siteOf(r)) += Eigen::Array2d(byRow[r], 1);
  graph->smooth(sums, settings.driftPasses, context);
  return sums.row(0) / sums.row(1);
}

Vector Study::covariateAround(int term) const {
  // A row is times the root of its weight, which is then its intercept's column.
  const Eigen::Map<const Matrix> rows(problem->row(0), problem->width(), problem->rowCount());
  return meanAround(rows.row(term).cwiseProduct(rows.row(0))).cwiseQuotient(meanAround(rows.row(0).cwiseAbs2()));
}

Study Study::on(std::shared_ptr<const Problem> other) const {
  Study result = *this;
  result.problem = std::move(other);
  return result;
}

Study Study::at(const std::vector<int>& chosen, const Labels& cells) const {
  const auto basis = std::make_shared<Matrix>(problem->basisSize(), countOf(chosen));
  std::vector<Point> points;
  std::vector<double> sparseness;
  for (const int site : chosen) {
    basis->col(countOf(points)) = problem->basis(site);
    points.push_back(layout->point(site));
    sparseness.push_back(layout->sparseness()[site]);
  }
  std::vector<std::pair<int, int>> links;
  graph->forEachCut(cells, [&](int, int a, int b) { links.emplace_back(std::minmax(a, b)); });
  sortDistinct(links);
  Graph touching;
  for (const auto& ends : links) {
    touching.pairs.insert(touching.pairs.end(), {ends.first, ends.second});
    touching.lengths.push_back(std::sqrt(squaredDistance(points[ends.first], points[ends.second])));
  }
  auto near = std::make_shared<const Neighborhood>(countOf(chosen), touching, settings);
  Study result =
      on(std::make_shared<const Problem>(problem->observed().at(chosen), basis, near->heaviestTree(), context));
  result.graph = std::move(near);
  result.partitions.edgePrices = nullptr;
  result.layout =
      std::make_shared<const Layout>(std::move(points), layout->paths() ? std::optional(touching) : std::nullopt,
                                     layout->extent(), std::move(sparseness));
  return result;
}

}  // namespace scvc
