#include "refine/study.h"

namespace scvc {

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
  Graph touching;
  for (const auto& [ends, weight] : graph->borders(cells)) {
    touching.pairs.insert(touching.pairs.end(), {ends.first, ends.second});
    touching.lengths.push_back(std::sqrt(squaredDistance(points[ends.first], points[ends.second])));
  }
  auto near = std::make_shared<const Neighborhood>(countOf(chosen), touching, settings);
  Study result = on(std::make_shared<const Problem>(problem->observed().at(chosen), basis, std::nullopt, context));
  result.graph = std::move(near);
  result.layout =
      std::make_shared<const Layout>(std::move(points), layout->paths() ? std::optional(touching) : std::nullopt,
                                     layout->extent(), std::move(sparseness));
  return result;
}

}  // namespace scvc
