#include "refine/descent.h"

#include "fields/scoring.h"
#include "refine/moves.h"

namespace scvc {
namespace {

constexpr double kWorkPerScoredRow = 4e4;  // for each of the covariance's components, over a usual run of steps

bool crowded(const Trial& trial) {
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (trial.clusters(k) > trial.study().partitions.mostClusters) return true;
  }
  return false;
}

// Takes the other's place if it is better, and its work either way. Returns the gain.
double keepBetter(Trial& trial, Trial&& other) {
  const double gain = improves(other, trial) ? trial.score() - other.score() : 0;
  if (gain > 0) {
    trial = std::move(other);
  } else {
    trial.addWork(other.work() - trial.work());
  }
  return gain;
}

// Merges that pay one by one may not pay together, as when either of two terms could explain a jump.
bool mergeOnce(Trial& trial) {
  for (std::vector<Merge> merges = findMerges(trial); !merges.empty(); merges.resize(merges.size() / 2)) {
    double promised = 0;
    for (const Merge& merge : merges) promised += merge.change;
    Trial merged = trial;
    merged.assignConnected(applyMerges(trial, merges));
    const bool demanded = merges.size() == 1 && crowded(trial);
    const double change = merged.score() - trial.score();
    if (demanded || change < (merges.size() == 1 ? 0 : promised + std::abs(promised) / 2)) {
      trial = std::move(merged);
      return true;
    }
    trial.addWork(merged.work() - trial.work());
  }
  return false;
}

// Fellner and Schall's update: ϱ · σ² · (penalised df) / (penalty).
Ridge updatedRidge(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  const SurfacePrior& prior = trial.study().surfaces;
  Ridge ridge = trial.ridge();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    ridge.plane[k] = trial.variance() / prior.planeVariance[k];
    if (trial.problem().basisSize() == trial.problem().freeSize()) continue;
    const double df = trial.posterior().penalisedDf(k);
    const double roughness = trial.fit().roughness(k);
    // A surface that is all but a plane gives the update nothing to go by.
    const double ratio = df > 1e-6 && roughness > 0 ? trial.variance() * df / roughness : 1;
    const double step = std::clamp(ratio, 1 / settings.mostSmoothingStep, settings.mostSmoothingStep);
    ridge.smoothing[k] = std::clamp(ridge.smoothing[k] * std::pow(step, settings.smoothingOvershoot),
                                    prior.leastSmoothing[k], prior.mostSmoothing[k]);
  }
  return ridge;
}

// The residuals, and draws of the surfaces' error whose squares add up to its variance.
Matrix scoringColumns(const Trial& trial) {
  const int draws = trial.study().settings.scoringDraws;
  Matrix columns(1 + draws, trial.problem().rowCount());
  columns.row(0) = trial.fit().residuals();
  Random random;  // the same draws each time
  for (int i = 1; i <= draws; ++i) columns.row(i) = std::sqrt(trial.variance() / draws) * trial.fit().drawError(random);
  return columns;
}

// A sweep is kept only if it lowers the score plus this much for each unit of edge weight cut.
void sweepBorders(Trial& trial, int sweeps, double surcharge) {
  const auto cost = [&](const Trial& of) {
    double total = of.score();
    for (const auto& [pair, weight] : of.borders()) total += surcharge * weight;
    return total;
  };
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const double worthwhile = 1 + trial.study().settings.leastSweepGain * static_cast<double>(trial.borders().size());
    Partition moved = moveBorders(trial);
    if (moved == trial.partition()) return;
    Trial next = trial;
    next.assign(std::move(moved));
    const double gain = cost(trial) - cost(next);
    if (gain < kRounding) return trial.addWork(next.work() - trial.work());
    trial = std::move(next);
    if (gain < worthwhile) return;
  }
}

}  // namespace

void placeBorders(Trial& trial, int sweeps) {
  sweepBorders(trial, sweeps, trial.study().moveEdgeCost() - trial.study().partitions.borderCost);
}

void descend(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  for (int round = 0;; ++round) {
    const bool sweeps = round < settings.mostSweptRounds;
    int merges = 0;
    while ((merges < settings.mergesPerSweep || !sweeps || crowded(trial)) && mergeOnce(trial)) ++merges;
    if (merges == 0) return;
    if (sweeps) sweepBorders(trial, 1, 0);
  }
}

void scanSmoothing(Trial& trial) {
  const Study& study = trial.study();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (trial.posterior().penalisedDf(k) > study.settings.stiffDf * trial.clusters(k)) continue;
    const double start = trial.ridge().smoothing[k];
    for (const double factor : study.settings.smoothingScan) {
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
    if (keepBetter(trial, std::move(next)) < trial.study().settings.negligibleGain) return;
  }
}

void tuneFields(Trial& trial, ScoringEffort effort) {
  const Study& study = trial.study();
  const Covariance start = trial.covariance();
  if (start.independent() || study.fieldsFixed) return;
  const auto conditioning = trial.whitening().conditioning();
  const FieldLikelihood likelihood(trial.problem(), *study.layout, *conditioning, scoringColumns(trial),
                                   trial.problem().leftoverSquares(trial.surfaces().gamma), effort);
  Covariance fitted = likelihood.maximize(start, *study.fields, study.settings.negligibleGain, study.context);
  Trial next = trial;
  next.addWork(kWorkPerScoredRow * countOf(start.components) * trial.problem().rowCount());
  next.setErrors(Errors::of(study, std::move(fitted), conditioning));
  keepBetter(trial, std::move(next));
}

Trial withFields(Trial trial, const Errors* borderless) {
  const Study& study = trial.study();
  Covariance covariance = study.start;
  covariance.rescale(trial.variance() * study.settings.fields.noiseShare / covariance.noise);
  if (borderless != nullptr) covariance.stretch = borderless->covariance.stretch;
  trial.setErrors(
      Errors::of(study, covariance, borderless != nullptr ? borderless->whitening->conditioning() : nullptr));
  tuneFields(trial, study.settings.passingScoring);
  return trial;
}

Trial withoutFields(Trial trial) {
  trial.setErrors(Errors::independent(trial.study()));
  tuneSmoothing(trial, trial.study().settings.passingSmoothingSteps);
  return trial;
}

// The prior on the fields only steers their parameters. Having fields at all costs a flat amount.
bool fieldsPay(const Trial& rough, const Trial& plain) {
  const Study& study = rough.study();
  return rough.score() - study.fields->cost(rough.errors().covariance) + study.settings.fieldsCost < plain.score();
}

void tune(Trial& trial, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    const double before = trial.score();
    tuneSmoothing(trial, trial.study().settings.passingSmoothingSteps);
    tuneFields(trial, trial.study().settings.fullScoring);
    if (trial.score() > before - trial.study().settings.leastProgress) return;
  }
}

}  // namespace scvc
