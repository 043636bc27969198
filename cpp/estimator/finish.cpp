#include "estimator/finish.h"

#include "moves/descent.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

constexpr double kRestretch = 0.4;  // the change in the stretch after which neighbours are found again
// The prior on a level steadies the fitting of the fields. In the answer it would just shrink the estimate.
constexpr double kFreeLevel = 1e3;
// Vecchia's approximation costs a smooth field under noise a little score in every row, and a fit that wrongly does
// without its fields is too sure of itself. So past this many rows, the two fits' scores are compared per so many.
constexpr double kExactRows = 250;

// Of two models that were equally likely, the probability of the one that gains this much in score.
double chanceFrom(double gain) { return 1 / (1 + std::exp(-std::max(gain, -40.0) / 2)); }

// Whether other rows would now be the nearest. The speed matters less, as only half of them go by it.
bool hasNewNeighbors(const Covariance& fitted, const Covariance& searched, const Study& study) {
  const double stretched = std::hypot(fitted.stretch[0] - searched.stretch[0], fitted.stretch[1] - searched.stretch[1]);
  if (!study.problem->timed()) return stretched > kRestretch && !study.layout->paths();
  return std::max(stretched, std::abs(std::log(fitted.speed() / searched.speed())) / 2) > kRestretch;
}

// The neighbours are found again as the covariance changes.
void tuneWithNeighbors(Trial& trial) {
  Covariance searched = trial.covariance();
  const SearchSettings& settings = trial.study().settings;
  for (int round = 0; round < settings.tuningRounds; ++round) {
    const double before = trial.score();
    const bool opening = round == 0 && trial.problem().rowCount() > settings.openingScoring.rows;
    tuneSmoothing(trial, settings.judgingScoring.steps);
    tuneFields(trial, opening ? settings.openingScoring : settings.fullScoring);
    const Covariance fitted = trial.covariance();
    if (hasNewNeighbors(fitted, searched, trial.study())) {
      trial.setErrors(Errors::of(trial.study(), fitted));
      searched = fitted;
    } else if (!opening && trial.score() > before - settings.leastProgress) {
      return;
    }
  }
}

// A fit is linear in a variance that the data say little of, so averaging over that variance comes to taking its mean.
// That is its mode, times 1 + the variance of its logarithm as for an inverse gamma, times the chance that its term
// varies at all.
void averageOverVariances(Trial& trial, const std::vector<double>& gains) {
  Ridge ridge = trial.ridge();
  for (int k = 0; k < countOf(gains); ++k) {
    for (const int block : {Ridge::blockOf(k, Ridge::kTilt), Ridge::blockOf(k, Ridge::kBend)})
      ridge.of(block) /= chanceFrom(gains[k]);
  }
  for (int block = ridge.effectBlock(0); block < ridge.blocks(); ++block)
    ridge.of(block) /=
        1 + 2 / (2 + trial.posterior().df(block));  // With d levels, the logarithm's variance is about 2/d.
  Covariance covariance = trial.covariance();
  Study study = trial.study();
  if (!covariance.independent()) {
    const Vector doubts = varianceDoubts(trial);
    for (int c = 0; c < countOf(covariance.components); ++c)
      covariance.components[c].variance *= (1 + doubts[c]) * chanceFrom(gains[covariance.components[c].term]);
    study.leastNoise = covariance.noise;  // or the other variances would shrink to make room
  }
  trial = carriedTo(share(std::move(study)), trial, std::move(covariance), std::move(ridge));
}

}  // namespace

void tuneFully(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  scanSmoothing(trial);
  tuneSmoothing(trial, settings.fullScoring.steps);
  for (int round = 0; round < settings.tuningRounds && !trial.covariance().independent(); ++round) {
    const double before = trial.score();
    tuneSmoothing(trial, settings.judgingScoring.steps);
    tuneFields(trial, settings.fullScoring);
    if (trial.score() > before - settings.leastProgress) return;
  }
}

Trial fitBorderless(const SharedStudy& study) {
  Trial trial = trialUnder(study, study->borderless(), study->start);
  if (study->fields) tuneWithNeighbors(trial);
  return trial;
}

std::vector<Finished> finish(const Trial& found, const std::shared_ptr<const Problem>& whole,
                             const std::vector<double>& gains) {
  Study freed = found.study().on(whole);
  for (double& variance : freed.surfaces.levelVariance) variance *= kFreeLevel;
  const SharedStudy study = share(std::move(freed));
  Ridge ridge = found.ridge();
  ridge.departureSize = whole->basisSize();  // With the borders fixed, a cluster may bend on its own.
  conform(ridge, *study, found.variance());
  std::array<std::optional<Trial>, 2> trials;
  const bool hasFields = !found.covariance().independent();
  study->context.parallelFor(hasFields ? 2 : 1, [&](int rough, int) {
    const Errors errors = rough == 1 ? Errors::of(*study, found.covariance(), found.whitening().conditioning())
                                     : Errors::independent(*study);
    tuneFully(trials[rough].emplace(study, found.partition(), ridge, errors));
  });
  const double blur = std::max(1.0, whole->observations() / kExactRows);
  const double chance = hasFields ? chanceFrom((trials[0]->flatScore() - trials[1]->flatScore()) / blur) : 0;
  std::vector<Finished> fits;
  for (const int rough : {chance > 0.5 ? 1 : 0, chance > 0.5 ? 0 : 1}) {
    const double weight = rough == 1 ? chance : 1 - chance;
    if (weight < kLeastShare) {
      fits[0].weight = 1;
      break;
    }
    placeBorders(*trials[rough],
                 1);  // The searches' errors take a site on the wrong side for a wild row, and leave it.
    averageOverVariances(*trials[rough], gains);
    fits.push_back({std::move(*trials[rough]), weight});
  }
  return fits;
}

KrigedFits krigedAlone(const Trial& trial) {
  return {trial.covariance(),
          {trial.surfaces()},
          {1},
          SurfaceCovariance::of(trial.equations(), trial.ridge(), trial.variance(), trial.study().context),
          scaledRidge(trial.ridge(), 1 / trial.variance(), trial.problem().observations())};
}

Ridge scaledRidge(Ridge ridge, double factor, double rows) {
  for (int b = 0; b < ridge.blocks(); ++b) ridge.of(b) *= factor;
  for (int k = 0; k < countOf(ridge.level); ++k) {
    ridge.level[k] *= factor;
    ridge.departures[k].level *= factor;
    ridge.smoothing[k] *= rows * rows;
  }
  return ridge;
}

}  // namespace scvc
