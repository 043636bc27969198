#include "score/price.h"

namespace scvc {
namespace {

constexpr int kEdgesInTask = 4096;

}  // namespace

std::shared_ptr<const Vector> edgePrices(const Study& study, const Covariance& covariance) {
  const Problem& problem = *study.problem;
  const Neighborhood& graph = *study.graph;
  const FieldRecords records(problem, *study.layout, covariance, study.context);
  Vector prices(graph.edges());
  study.context.parallelRanges(graph.edges(), kEdgesInTask, [&](int begin, int end, int) {
    // A site's first row is its mean, times the root of its weight. One without rows goes by another site's.
    std::vector<int> rows(graph.pairs().begin() + 2 * begin, graph.pairs().begin() + 2 * end);
    for (int& row : rows)
      row = std::min(problem.firstRow(row), problem.firstRow(problem.siteOf(problem.rowCount() - 1)));
    Matrix pairs(4, end - begin);
    kernels().covary(records.view(), {rows.data(), 2, end - begin}, pairs.data());
    Vector noises(problem.terms());
    for (int i = 0; i < end - begin; ++i) {
      double noise = 0;
      double difference = -2 * pairs(1, i) / (problem.row(rows[2 * i])[0] * problem.row(rows[2 * i + 1])[0]);
      for (const int side : {0, 1}) {
        const double weight = std::pow(problem.row(rows[2 * i + side])[0], 2);
        covariance.noiseAt(problem, problem.visitOf(rows[2 * i + side]), noises.data());
        noise += noises.sum() / weight + covariance.siteVariance;
        difference += pairs(3 * side, i) / weight;
      }
      const double fieldShare = std::sqrt(1 - noise / std::max(noise, difference));
      prices[begin + i] = (1 - fieldShare) * study.settings.noiseEdgeCost * graph.weight(begin + i) +
                          fieldShare * study.settings.fieldEdgeCost * graph.evenWeight(begin + i);
    }
  });
  return std::make_shared<const Vector>(std::move(prices));
}

}  // namespace scvc
