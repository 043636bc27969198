#include "moves/tuning.h"

#include "moves/moves.h"

namespace scvc {
namespace {

constexpr double kNegligibleGain = 0.3;  // at which steps stop
constexpr double kStiffDf = 3;           // beyond a surface's plane
constexpr int kScoringDraws = 4;
constexpr int kMostSettlingRounds = 40;  // Data with almost no noise need many.

// Takes the other's place if it is better. Returns the gain.
double keepBetter(Trial& trial, Trial&& other) {
  const double gain = improves(other, trial) ? trial.score() - other.score() : 0;
  if (gain > 0) trial = std::move(other);
  return gain;
}

// The residuals, and draws of the surfaces' error whose squares add up to its variance.
Matrix scoringColumns(const Trial& trial) {
  Matrix columns(1 + kScoringDraws, trial.problem().rowCount());
  columns.row(0) = trial.fit().residuals();
  Random random;  // the same draws each time
  for (int i = 1; i <= kScoringDraws; ++i)
    columns.row(i) = std::sqrt(trial.variance() / kScoringDraws) * trial.fit().drawError(random);
  return columns;
}

Errors fitErrors(const Trial& trial, std::shared_ptr<const Tails> tails, ScoringEffort effort) {
  const Study& study = trial.study();
  const Problem& problem = trial.problem();
  const auto conditioning = trial.whitening().conditioning();
  Covariance covariance = trial.covariance();
  if (!covariance.independent()) {
    const FieldLikelihood likelihood(problem, *study.layout, *conditioning, scoringColumns(trial),
                                     tails ? tails->weights : Vector::Ones(problem.rowCount()),
                                     trial.fit().expectedLeftover(trial.variance()), effort);
    covariance = likelihood.maximize(covariance, *study.fields, kNegligibleGain, study.context);
  }
  return Errors::of(study, std::move(covariance), conditioning, std::move(tails));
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
  Trial next = trial;
  next.setErrors(fitErrors(trial, trial.errors().tails, effort));
  keepBetter(trial, std::move(next));
}

Vector varianceDoubts(const Trial& trial) {
  const Study& study = trial.study();
  const Problem& problem = trial.problem();
  const Covariance covariance = trial.covariance();
  const FieldLikelihood likelihood(problem, *study.layout, *trial.whitening().conditioning(),
                                   trial.fit().residuals().transpose(), Vector::Ones(problem.rowCount()), 0,
                                   study.settings.fullScoring());
  const Vector curvature = likelihood.information(covariance, study.context).diagonal() +
                           study.fields->curvature(FieldPrior::pack(covariance));
  return 2 * curvature(Eigen::seqN(0, covariance.components.size(), kPerComponent)).cwiseInverse();
}

void adaptErrors(Trial& trial, ScoringEffort effort) {
  Vector squares = trial.fit().whitened().cwiseAbs2();
  if (const auto tails = trial.errors().tails) squares.array() /= tails->weights.array();
  trial.setErrors(fitErrors(trial, std::make_shared<const Tails>(fitTails(trial.study(), squares)), effort));
  tuneSmoothing(trial, effort.steps);
}

// The weights converge slowly, and whatever the borderless fit has left to gain would be put down to borders.
void settleErrors(Trial& trial, double goal) {
  const SearchSettings& settings = trial.study().settings;
  for (int left = kMostSettlingRounds; left > 0; --left) {
    const double before = trial.score();
    adaptErrors(trial, settings.judgingScoring());
    if (left == kMostSettlingRounds) scanSmoothing(trial);
    if (before - trial.score() < std::max(settings.leastProgress / 2, (trial.flatScore() - goal) / left)) return;
  }
}

}  // namespace scvc
