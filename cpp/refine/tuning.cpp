#include "refine/tuning.h"

#include "refine/moves.h"

namespace scvc {
namespace {

constexpr double kNegligibleGain = 0.3;  // at which steps stop
// Fellner and Schall's update creeps. So it is held within a factor, and then raised to a power.
constexpr double kMostSmoothingStep = 30;
constexpr double kOvershoot = 1.3;
constexpr double kStiffDf = 3;  // beyond a cluster's plane
constexpr int kScoringDraws = 4;

// Takes the other's place if it is better. Returns the gain.
double keepBetter(Trial& trial, Trial&& other) {
  const double gain = improves(other, trial) ? trial.score() - other.score() : 0;
  if (gain > 0) trial = std::move(other);
  return gain;
}

// Fellner and Schall's update: ϱ · σ² · (penalised df) / (penalty).
Ridge updatedRidge(Trial& trial) {
  const SurfacePrior& prior = trial.study().surfaces;
  Ridge ridge = trial.ridge();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    ridge.plane[k] = trial.variance() / prior.planeVariance[k];
    if (trial.problem().basisSize() == trial.problem().freeSize()) continue;
    const double df = trial.posterior().penalisedDf(k);
    const double roughness = trial.fit().roughness(k);
    // A surface that is all but a plane gives the update nothing to go by.
    const double ratio = df > 1e-6 && roughness > 0 ? trial.variance() * df / roughness : 1;
    const double step = std::clamp(ratio, 1 / kMostSmoothingStep, kMostSmoothingStep);
    ridge.smoothing[k] =
        std::clamp(ridge.smoothing[k] * std::pow(step, kOvershoot), prior.leastSmoothing[k], prior.mostSmoothing[k]);
  }
  if (!ridge.effects.empty()) ridge.effects = trial.study().effects.updated(trial.posterior(), ridge, trial.variance());
  return ridge;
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
    if (trial.posterior().penalisedDf(k) > kStiffDf * trial.clusters(k)) continue;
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
    Ridge ridge = updatedRidge(trial);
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

void adaptErrors(Trial& trial, ScoringEffort effort) {
  Vector squares = trial.fit().whitened().cwiseAbs2();
  if (const auto tails = trial.errors().tails) squares.array() /= tails->weights.array();
  trial.setErrors(fitErrors(trial, std::make_shared<const Tails>(fitTails(trial.study(), squares)), effort));
  tuneSmoothing(trial, effort.steps);
}

// The weights converge slowly, and whatever the borderless fit has left to gain would be put down to borders.
void settleErrors(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  adaptErrors(trial, settings.judgingScoring);
  scanSmoothing(trial);
  for (int round = 0; round < 2 * settings.tuningRounds; ++round) {
    const double before = trial.score();
    adaptErrors(trial, settings.judgingScoring);
    if (trial.score() > before - settings.leastProgress / 2) return;
  }
}

}  // namespace scvc
