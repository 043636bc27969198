#include "estimator/screen.h"

#include <numeric>

#include "estimator/cycle.h"
#include "estimator/whitened_sample.h"
#include "regression/least_squares.h"
#include "support/distinct.h"
#include "support/sample.h"

namespace scvc {
namespace {

// More would sharpen a test that is already far too sharp for a saving worth having.
constexpr int kMostRows = 4000;
// Of the broken lines through which a bend is looked for: one for an arc, and one for a kink or a tail.
constexpr int kCoarseIntervals = 2;
constexpr int kFineIntervals = 8;
// The chance that a fit which needs no bend and no shocks gets any. It is shared among the tests. It is low, since
// borders that are not yet fitted raise it several times.
constexpr double kFalseAlarms = 0.005;
// A bend that saves this many times as much as is shared beyond it is the better account.
constexpr double kSmoothMajority = 8;
// Of the squared error. A smaller one is not worth the time that its effect adds to a fit.
constexpr double kLeastSaving = 0.002;
constexpr double kDetermined = 1e-9;

// The tent functions on some ascending knots, straight on beyond the last: x × knots.
SparseRows tents(const std::vector<double>& x, const std::vector<double>& knots) {
  SparseEntries entries;
  for (int i = 0; i < countOf(x); ++i) {
    const auto j = static_cast<int>(std::upper_bound(knots.begin() + 1, knots.end() - 1, x[i]) - knots.begin());
    const double share = (x[i] - knots[j - 1]) / (knots[j] - knots[j - 1]);
    if (share != 1) entries.emplace_back(i, j - 1, 1 - share);
    if (share != 0) entries.emplace_back(i, j, share);
  }
  return sparseOf(entries, countOf(x), countOf(knots));
}

// What some columns explain of the errors, beyond a narrower set that they span.
struct Saving {
  double share = 0;  // of the squares, less what chance would give. It is 0 unless it is clear.
  Vector fitted;
};

// The score test in Wooldridge's form, which wild rows and unequal noise cannot mislead.
Saving savingOf(const Matrix& narrow, const Matrix& wide, const Vector& errors, double level) {
  if (wide.cols() <= narrow.cols()) return {};
  const Vector ones = Vector::Ones(errors.size());
  const LeastSquares plain(narrow, errors, ones, kDetermined);
  const Matrix beyond = wide - dense::product(narrow, dense::product(plain.inverse(), dense::inner(narrow, wide)));
  const LeastSquares fit(beyond, plain.residuals(), ones, kDetermined);
  const auto df = static_cast<double>(wide.cols() - narrow.cols());
  const double share = (plain.squares() - fit.squares() * (1 + df / countOf(errors))) / plain.squares();
  if (!(share > kLeastSaving)) return {};
  const Vector scaled = plain.residuals() / std::sqrt(plain.squares() / countOf(errors));
  const LeastSquares robust(scaled.asDiagonal() * beyond(Eigen::all, fit.kept()), ones, ones, kDetermined);
  if (chanceOfF((countOf(errors) - robust.squares()) / df, df, HUGE_VAL) > level) return {};
  return {share, plain.residuals() - fit.residuals()};
}

// One covariate's whitened columns: its line, a bend, and an effect for each value.
struct Covariate {
  int column;
  bool mayBend;
  Matrix line, arc, bend, shocks;

  struct Finding {
    Saving saving;
    bool shared;
  };

  // Shocks leave a bend something to follow by chance, and a bend that is not quite right leaves a little shared.
  Finding test(const Vector& errors, double level) const {
    Saving bent = mayBend ? savingOf(line, bend, errors, level) : Saving{};
    if (mayBend && bent.share == 0) bent = savingOf(line, arc, errors, level);
    Saving shared = savingOf(bend, shocks, errors, level);
    if (shared.share * kSmoothMajority > bent.share) return {std::move(shared), true};
    return {std::move(bent), false};
  }
};

Covariate covariateOf(const Observations& rows, const WhitenedSample& sample, int column, bool mayBend, bool mayShock) {
  std::vector<double> x;
  for (const int r : sample.sources()) x.push_back(rows.row(r)[column]);
  std::vector<double> values = evenSample(x, mayShock ? countOf(x) : kMostRows);
  sortDistinct(values);
  const int steps = countOf(values) - 1;
  if (steps < 2) return {column, false, {}, {}, {}, {}};

  const auto brokenLine = [&](int intervals) {
    std::vector<double> knots;
    for (int j = 0; j <= intervals; ++j) knots.push_back(values[(j * steps + intervals / 2) / intervals]);
    return sample.of(tents(x, knots));
  };
  // Shocks are left most of the values' degrees of freedom.
  const int fine = std::clamp(steps / 3, kCoarseIntervals, kFineIntervals);
  return {column,           mayBend,
          brokenLine(1),    brokenLine(kCoarseIntervals),
          brokenLine(fine), mayShock ? sample.of(tents(x, values)) : Matrix()};
}

Vector errorsOf(const Trial& trial, const WhitenedSample& sample) {
  const Observations& rows = trial.problem().observed();
  const Surfaces& fit = trial.surfaces();
  Vector residuals(sample.sources().size());
  for (int i = 0, site = 0; i < countOf(residuals); ++i) {
    const int r = sample.sources()[i];
    while (rows.rowStart[site + 1] <= r) ++site;
    residuals[i] = trial.problem().residual(rows.row(r).data(), fit.beta.col(site).data(), fit.gamma) -
                   rows.effects.shift(r, fit.effects);
  }
  return sample.of(residuals.sparseView());
}

}  // namespace

Candidates screen(const Trial& trial, const Candidates& candidates) {
  const Problem& problem = trial.problem();
  require(allWithin(candidates.bends, 1, problem.width() - 2) && allWithin(candidates.shocks, 1, problem.width() - 2),
          "covariates for candidates");
  Candidates wanted;
  if (!candidates.years.empty() && hasCycle(problem, trial.surfaces().effects, candidates.years))
    wanted.years = candidates.years;
  const auto among = [](const std::vector<int>& columns, int column) {
    return std::count(columns.begin(), columns.end(), column) > 0;
  };
  std::vector<int> columns;
  for (int column = 1; column + 1 < problem.width(); ++column) {
    if (among(candidates.bends, column) || among(candidates.shocks, column)) columns.push_back(column);
  }
  if (columns.empty()) return wanted;

  const WhitenedSample sample(problem, trial.whitening(), kMostRows);
  Vector errors = errorsOf(trial, sample);
  // What is left of an exact fit is the ridge's pull and rounding.
  if (errors.squaredNorm() < 1e-10 * countOf(errors) * problem.meanSquare(problem.width() - 1)) return wanted;
  const double level = kFalseAlarms / (2 * countOf(candidates.bends) + countOf(candidates.shocks));
  std::vector<std::pair<double, Covariate>> found(columns.size());
  trial.study().context.parallelFor(countOf(columns), [&](int i, int) {
    Covariate covariate = covariateOf(problem.observed(), sample, columns[i], among(candidates.bends, columns[i]),
                                      among(candidates.shocks, columns[i]));
    if (const double share = covariate.test(errors, level).saving.share; share > 0)
      found[i] = {share, std::move(covariate)};
  });

  // Related covariates show the same bend. So the greatest saving is taken first, and the others must add to it.
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  for (const auto& [share, covariate] : found) {
    if (share == 0) break;
    const auto [saving, shared] = covariate.test(errors, level);
    if (saving.share == 0) continue;
    errors -= saving.fitted;
    (shared ? wanted.shocks : wanted.bends).push_back(covariate.column);
  }
  return wanted;
}

}  // namespace scvc
