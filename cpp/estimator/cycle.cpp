#include "estimator/cycle.h"

#include <map>

#include "regression/least_squares.h"

namespace scvc {
namespace {

constexpr int kMostHarmonics = 6;  // which span the months
constexpr double kLevel = 0.002;   // of each of three tests
constexpr double kTwoPi = 6.283185307179586;
constexpr double kAliased = 1e-6;  // Quarterly times alias the higher harmonics, but for the months' unequal lengths.

// For each level of time, in order: the means of its rows' effect, year and harmonics.
Matrix byLevel(const Observations& rows, const Vector& effects, const std::vector<double>& years) {
  const EffectDesign& design = rows.effects;
  std::map<int, Vector> sums;
  Vector values(3 + 2 * kMostHarmonics);
  for (int r = 0; r < countOf(years); ++r) {
    if (rows.weights[r] == 0) continue;
    values.head(3) << 1, design.shift(r, effects, design.zoned()) - design.shift(r, effects, design.placed()),
        years[r] - years[0];
    if (r == 0 || years[r] != years[r - 1] || rows.weights[r - 1] == 0) {
      for (int h = 1; h <= kMostHarmonics; ++h)
        values.segment(1 + 2 * h, 2) << std::cos(kTwoPi * h * years[r]), std::sin(kTwoPi * h * years[r]);
    }
    sums.try_emplace(design.columnsOf(r)[design.zoned()], Vector::Zero(values.size())).first->second += values;
  }
  Matrix means(sums.size(), values.size());
  int level = 0;
  for (const auto& [column, sum] : sums) means.row(level++) = sum / sum[0];
  return means;
}

// An F test of some harmonics beside a line. The levels wander, so their errors are taken for an autoregression.
double chanceOf(const Matrix& means, int harmonics) {
  Matrix design(means.rows(), 2 + 2 * harmonics);
  design << means.col(0), means.middleCols(2, 1 + 2 * harmonics);
  const Index steps = means.rows() - 1;
  const Vector errors = LeastSquares(design, means.col(1), means.col(0), kAliased).residuals();
  // Its estimate falls short by about 1/n for each column that is fitted.
  const double memory = std::clamp(errors.head(steps).dot(errors.tail(steps)) / (errors.squaredNorm() + 1e-300) +
                                       static_cast<double>(design.cols()) / static_cast<double>(steps),
                                   0.0, 1.0);
  const auto innovations = [&](const Matrix& m) -> Matrix { return m.bottomRows(steps) - memory * m.topRows(steps); };
  const auto fit = [&](Index columns) {
    return LeastSquares(innovations(design.leftCols(columns)), innovations(means.col(1)), Vector::Ones(steps),
                        kAliased);
  };
  const LeastSquares line = fit(2);
  const LeastSquares cycle = fit(design.cols());
  const double df = countOf(cycle.kept()) - countOf(line.kept());
  const auto rest = static_cast<double>(steps - countOf(cycle.kept()));
  if (df < 1 || rest < 2 || !(line.squares() > 0)) return 1;
  return chanceOfF((line.squares() - cycle.squares()) / df / (cycle.squares() / rest + 1e-300), df, rest);
}

}  // namespace

bool hasCycle(const Problem& problem, const Vector& effects, const std::vector<double>& years) {
  const Observations& rows = problem.observed();
  require(rows.effects.timed > 0 && years.size() == rows.weights.size() && allFinite(years), "a year for each row");
  const Matrix means = byLevel(rows, effects, years);
  // A wave shows best in the first harmonics, and one odd month in all.
  return means.rows() > 2 &&
         std::min({chanceOf(means, 1), chanceOf(means, 2), chanceOf(means, kMostHarmonics)}) < kLevel;
}

}  // namespace scvc
