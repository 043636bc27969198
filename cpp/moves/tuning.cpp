#include "moves/tuning.h"

#include "fields/neighbors.h"
#include "moves/moves.h"

namespace scvc {
namespace {

constexpr double kNegligibleGain = 0.3;  // at which steps stop
constexpr double kStiffDf = 3;           // beyond a surface's plane
constexpr int kScoringDraws = 4;
constexpr int kMostSettlingRounds = 40;  // Data with almost no noise need many.
constexpr double kSlowing = 4;           // The ratio of one round's gain to the last one's may rise by this.

// Takes the other's place if it is better. Returns the gain.
double keepBetter(Trial& trial, Trial&& other) {
  const double gain = improves(other, trial) ? trial.score() - other.score() : 0;
  if (gain > 0) trial = std::move(other);
  return gain;
}

// The residuals, and draws of the surfaces' error whose squares add up to its variance.
Matrix scoringColumns(const Trial& trial, const std::vector<int>& rows) {
  Matrix columns(1 + kScoringDraws, rows.size());
  columns.row(0) = trial.fit().residuals()(rows);
  trial.study().context.parallelFor(kScoringDraws, [&](int i, int) {
    Random random(i);  // the same draws each time
    columns.row(1 + i) = std::sqrt(trial.variance() / kScoringDraws) * trial.fit().drawError(rows, random);
  });
  return columns;
}

// Empty if the trial's own is good enough.
std::optional<Covariance> betterCovariance(const Trial& trial, const Tails* tails, ScoringEffort effort) {
  if (trial.covariance().independent()) return std::nullopt;
  const Study& study = trial.study();
  const FieldLikelihood likelihood(
      trial.problem(), *study.layout, *trial.whitening().conditioning(),
      [&](const std::vector<int>& rows) { return scoringColumns(trial, rows); },
      tails != nullptr ? tails->weights : Vector::Ones(trial.problem().rowCount()),
      trial.fit().expectedLeftover(trial.variance()), effort);
  return likelihood.maximize(trial.covariance(), *study.fields, kNegligibleGain, study.context);
}

}  // namespace

void scanSmoothing(Trial& trial) {
  const Study& study = trial.study();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (trial.posterior().df(Ridge::blockOf(k, Ridge::kBend)) > kStiffDf) continue;
    const double start = trial.ridge().smoothing[k];
    for (const double factor : {1e-2, 1e-4, 1e-6}) {
      Ridge ridge = trial.ridge();
      ridge.smoothing[k] = std::max(start * factor, study.surfaces.leastSmoothing[k]);
      Trial next = trial;
      next.setRidge(std::move(ridge));
      keepBetter(trial, std::move(next));
    }
  }
}

void tuneSmoothing(Trial& trial, int steps) {
  for (int step = 0; step < steps; ++step) {
    Ridge ridge = trial.study().blocks.updated(trial.posterior(), trial.variance());
    conform(ridge, trial.study(), trial.variance());
    Trial next = trial;
    next.setRidge(std::move(ridge));
    if (keepBetter(trial, std::move(next)) < kNegligibleGain) return;
  }
}

void tuneFields(Trial& trial, ScoringEffort effort) {
  if (trial.covariance().independent()) return;
  const Study& study = trial.study();
  const auto tails = trial.errors().tails;
  const auto better = betterCovariance(trial, tails.get(), effort);
  const Covariance covariance = better.value_or(trial.covariance());
  const auto gainsWith = [&](std::shared_ptr<const Conditioning> conditioning) {
    Trial next = trial;
    next.setErrors(Errors::of(study, covariance, std::move(conditioning), tails));
    return keepBetter(trial, std::move(next)) > 0;
  };
  const auto present = trial.whitening().conditioning();
  if (isStale(*present, covariance, *study.problem, *study.layout) && gainsWith(nullptr)) return;
  if (better) gainsWith(present);
}

Vector varianceDoubts(const Trial& trial) {
  const Study& study = trial.study();
  const Problem& problem = trial.problem();
  const Covariance covariance = trial.covariance();
  const FieldLikelihood likelihood(
      problem, *study.layout, *trial.whitening().conditioning(), [](const std::vector<int>&) { return Matrix(); },
      Vector::Ones(problem.rowCount()), 0, study.settings.fullScoring());
  const Vector curvature = likelihood.information(covariance, study.context).diagonal() +
                           study.fields->curvature(FieldPrior::pack(covariance));
  return 2 * curvature(Eigen::seqN(0, covariance.components.size(), kPerComponent)).cwiseInverse();
}

void adaptErrors(Trial& trial, ScoringEffort effort) {
  Vector squares = trial.fit().whitened().cwiseAbs2();
  if (const auto tails = trial.errors().tails) squares.array() /= tails->weights.array();
  const auto tails = std::make_shared<const Tails>(fitTails(trial.study(), squares));
  const auto covariance = betterCovariance(trial, tails.get(), effort);
  trial.setErrors(covariance ? Errors::of(trial.study(), *covariance, trial.whitening().conditioning(), tails)
                             : trial.errorsWith(tails));
  tuneSmoothing(trial, effort.steps);
}

// The weights converge slowly, and whatever the borderless fit has left to gain would be put down to borders.
void settleErrors(Trial& trial, double goal) {
  const SearchSettings& settings = trial.study().settings;
  double earlier = 0;
  for (int left = kMostSettlingRounds; left > 0; --left) {
    const double before = trial.score();
    adaptErrors(trial, settings.judgingScoring());
    if (left == kMostSettlingRounds) scanSmoothing(trial);
    const double gain = before - trial.score();
    const double expected = gain * std::min(1.0, kSlowing * std::abs(gain) / (std::exchange(earlier, gain) + 1e-100));
    if (expected < std::max(settings.leastProgress / 2, (trial.flatScore() - goal) / left)) return;
  }
}

}  // namespace scvc
