#include "estimator/readout.h"

#include "estimator/finish.h"
#include "support/sample.h"

namespace scvc {
namespace {

constexpr int kLeverageRows = 512;  // which fix the mean leverage to a few percent

Places placesAt(const Problem& problem, const Layout& layout, std::vector<int> sites) {
  Places places{{}, std::make_shared<const Matrix>((*problem.basis())(Eigen::all, sites)), std::move(sites)};
  for (const int site : places.nearestSite) places.points.push_back(layout.point(site));
  return places;
}

// A row's leverage is the variance of its fitted mean, over that of its noise.
double leverageOf(const Observations& rows, int row, double variance, const RowNoise& noise) {
  return std::min(1.0, rows.weights[row] * variance / noise.at(rows.row(row)));
}

// With effects, a visit's coefficients do not give a row's variance. So an even sample of the rows is kriged.
double sampledDf(const Problem& problem, const Layout& layout, const Kriging& kriging, const RowNoise& noise,
                 const Context& context) {
  const Observations& rows = problem.observed();
  std::vector<int> counted;
  for (int r = 0; r < countOf(rows.weights); ++r) {
    if (rows.weights[r] > 0) counted.push_back(r);
  }
  const std::vector<int> sample = evenSample(counted, kLeverageRows);
  std::vector<int> sites;
  sites.reserve(sample.size());
  for (const int r : sample) sites.push_back(rows.siteOf(r));
  Places places = placesAt(problem, layout, std::move(sites));
  EffectDesign& own = places.effects;
  own.perRow = rows.effects.perRow;
  for (const int r : sample) {
    own.columns.insert(own.columns.end(), rows.effects.columnsOf(r), rows.effects.columnsOf(r + 1));
    own.values.insert(own.values.end(), rows.effects.valuesOf(r), rows.effects.valuesOf(r + 1));
    if (problem.timed()) places.times.push_back(rows.times[r]);
  }
  const Estimates found = kriging.at(places, context);
  double total = 0;
  for (int i = 0; i < countOf(sample); ++i)
    total += leverageOf(rows, sample[i], found.varianceAt(i, rows.row(sample[i])), noise);
  return total * countOf(counted) / countOf(sample);
}

Vector errorSizes(const Observations& rows, const LeftOut& leftOut, const RowNoise& noise) {
  Vector sizes(leftOut.rows.size());
  for (int i = 0; i < countOf(sizes); ++i) {
    const auto row = rows.row(leftOut.rows[i]);
    const double variance = noise.at(row) / rows.weights[leftOut.rows[i]] + leftOut.totalVariances[i];
    sizes[i] = std::abs(row[rows.width() - 1] - leftOut.links[i]) / std::sqrt(variance);
  }
  return sizes;
}

// A probe has no part that varies in space, so any site will do.
void probe(const Problem& problem, const Layout& layout, const Kriging& kriging, const Probes& probes, Readout& result,
           const Context& context) {
  const int count = static_cast<int>(probes.rows.cols());
  require(probes.rows.rows() == problem.width() - 1, "a value for each term in a probe");
  Places places = placesAt(problem, layout, std::vector<int>(count));
  places.effects = probes.effects;
  if (problem.timed()) places.times.resize(count);
  const Estimates found = kriging.at(places, context);
  result.probeMeans = result.probeVariances = Vector(count);
  for (int i = 0; i < count; ++i) {
    result.probeMeans[i] = found.meanAt(i, probes.rows.col(i));
    result.probeVariances[i] = found.varianceAt(i, probes.rows.col(i));
  }
}

}  // namespace

Readout readOut(const std::shared_ptr<const Problem>& problem, const std::shared_ptr<const Layout>& layout,
                const std::vector<KrigedFits>& fits, const Questions& questions, const Context& context) {
  const Kriging kriging(problem, layout, fits, kKrigingNeighbors, context);
  Readout result;
  result.estimates = kriging.atVisits(context);
  result.leftOut = kriging.leftOut(context);

  RowNoise noise(problem->terms());
  for (const KrigedFits& group : fits) noise.add(group.covariance, group.share());
  const Observations& rows = problem->observed();
  result.variances.resize(countOf(rows.weights));
  result.shifts.resize(rows.effects.empty() ? 0 : countOf(rows.weights));
  double noises = 0;
  for (int visit = 0; visit < problem->visits(); ++visit) {
    for (int r = problem->visit(visit).firstObserved; r < problem->visit(visit + 1).firstObserved; ++r) {
      result.variances[r] = result.estimates.ownVarianceAt(visit, rows.row(r));
      if (!rows.effects.empty())
        result.shifts[r] = rows.effects.shift(r, result.estimates.effects, rows.effects.placed());
      if (rows.weights[r] == 0) continue;
      noises += rows.weights[r] * noise.at(rows.row(r));
      result.df += leverageOf(rows, r, result.variances[r], noise);
    }
  }
  result.noise = std::sqrt(noises / problem->observations());
  if (!rows.effects.empty()) result.df = sampledDf(*problem, *layout, kriging, noise, context);
  if (questions.probes.rows.size() > 0) probe(*problem, *layout, kriging, questions.probes, result, context);
  result.errorSizes = errorSizes(rows, result.leftOut, noise);
  if (questions.factors) {
    result.errorScale = fitErrorScale(rows, *layout, result.leftOut, result.errorSizes, *questions.factors, context);
  }
  return result;
}

}  // namespace scvc
