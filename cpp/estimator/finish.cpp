#include "estimator/finish.h"

#include "moves/descent.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

// The prior on a surface's constant steadies the search, but in the answer it would only shrink the estimate. So its
// variance is multiplied by this.
constexpr double kFreeLevel = 1e3;
// Vecchia's approximation slightly underrates a smooth field under noise, in every row. Over many rows that adds up,
// and would favour a fit without fields, whose intervals are too narrow. So the difference between those two fits'
// scores is scaled down to this many rows.
constexpr double kExactRows = 250;

// Of two models that were equally likely, the probability of the one that gains this much in score.
double chanceFrom(double gain) { return 1 / (1 + std::exp(-std::max(gain, -40.0) / 2)); }

void tuneInTurns(Trial& trial, ScoringEffort effort) {
  const SearchSettings& settings = trial.study().settings;
  for (int round = 0; round < settings.tuningRounds; ++round) {
    const double before = trial.score();
    tuneSmoothing(trial, settings.briefSteps);
    tuneFields(trial, effort);
    if (trial.score() > before - settings.leastProgress) return;
  }
}

// The likeliest variances would give intervals that are too narrow, so each is replaced by its posterior mean. A fit is
// nearly linear in a variance that the data say little of, so that is as good as averaging over it. The mean is the
// mode, times 1 + the variance of its logarithm (as for an inverse gamma), times the chance that its term varies at
// all.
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
    study.leastNoise = covariance.noise;  // Otherwise the refit would scale all the variances back down.
  }
  trial = carriedTo(share(std::move(study)), trial, std::move(covariance), std::move(ridge));
}

}  // namespace

void tuneFully(Trial& trial) {
  scanSmoothing(trial);
  tuneSmoothing(trial, trial.study().settings.fullSteps);
  if (!trial.covariance().independent()) tuneInTurns(trial, trial.study().settings.fullScoring());
}

Trial fitBorderless(const SharedStudy& study) {
  Trial trial = trialUnder(study, study->borderless(), study->start);
  if (!study->fields) return trial;
  const SearchSettings& settings = study->settings;
  tuneSmoothing(trial, settings.briefSteps);
  // It is a long way from the prior's centre, and a small sample covers most of it.
  tuneFields(trial, settings.roughScoring());
  tuneInTurns(trial, settings.borderlessScoring());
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
  study->context.parallelFor(hasFields ? 2 : 1, [&](int withFields, int) {
    const Errors errors = withFields == 1 ? Errors::of(*study, found.covariance(), found.whitening().conditioning())
                                          : Errors::independent(*study);
    tuneFully(trials[withFields].emplace(study, found.partition(), ridge, errors));
  });
  const double blur = std::max(1.0, whole->observations() / kExactRows);
  const double chance = hasFields ? chanceFrom((trials[0]->flatScore() - trials[1]->flatScore()) / blur) : 0;
  std::vector<Finished> fits;
  for (const int withFields : {chance > 0.5 ? 1 : 0, chance > 0.5 ? 0 : 1}) {
    const double weight = withFields == 1 ? chance : 1 - chance;
    if (weight < kLeastShare) {
      fits[0].weight = 1;
      break;
    }
    // Heavy tails take a site on the wrong side of a large jump for a wild row, and leave it there. Normal errors move
    // it. The toll keeps them from also bending the borders after rows that are merely noisy.
    placeBorders(*trials[withFields], 1, study->settings.anyBorderCost);
    averageOverVariances(*trials[withFields], gains);
    fits.push_back({std::move(*trials[withFields]), weight});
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
