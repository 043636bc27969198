#include "refine/finish.h"

#include "refine/descent.h"
#include "refine/tuning.h"

namespace scvc {
namespace {

constexpr double kRestretch = 0.4;  // the change in the stretch after which neighbours are found again
// The data say little of a slope's field. Too large a variance for it costs almost no accuracy, while too small a one
// makes its intervals fail. So the answer takes this many times the estimate.
constexpr double kSlopeAllowance = 1.4;

// Neighbours are those nearest under the stretch, so they are found again as it changes.
void tuneWithNeighbors(Trial& trial, Stretch searched) {
  const SearchSettings& settings = trial.study().settings;
  for (int round = 0; round < settings.tuningRounds; ++round) {
    const double before = trial.score();
    const bool opening = round == 0 && trial.problem().rowCount() > settings.openingScoring.rows;
    tuneSmoothing(trial, settings.judgingScoring.steps);
    tuneFields(trial, opening ? settings.openingScoring : settings.fullScoring);
    const Covariance fitted = trial.covariance();
    const double change = std::hypot(fitted.stretch[0] - searched[0], fitted.stretch[1] - searched[1]);
    if (change > kRestretch && !trial.study().layout->paths()) {
      trial.setErrors(Errors::of(trial.study(), fitted));
      searched = fitted.stretch;
    } else if (!opening && trial.score() > before - settings.leastProgress) {
      return;
    }
  }
}

// The smoothing and the fields in turn.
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

void allowForSlopes(Trial& trial) {
  Covariance covariance = trial.covariance();
  for (FieldComponent& component : covariance.components) {
    if (component.term > 0) component.variance *= kSlopeAllowance;
  }
  trial.setErrors(Errors::of(trial.study(), std::move(covariance), trial.whitening().conditioning()));
}

}  // namespace

Trial fitBorderless(const SharedStudy& study) {
  Trial trial = trialUnder(study, study->borderless(), study->start);
  if (study->fields) tuneWithNeighbors(trial, {});
  return trial;
}

Finished finish(const Trial& found, const std::shared_ptr<const Problem>& whole) {
  const SharedStudy study = share(found.study().on(whole));
  std::array<std::optional<Trial>, 2> trials;
  const bool hasFields = !found.covariance().independent();
  study->context.parallelFor(hasFields ? 2 : 1, [&](int rough, int) {
    const Errors errors = rough == 1 ? Errors::of(*study, found.covariance(), found.whitening().conditioning())
                                     : Errors::independent(*study);
    tuneFully(trials[rough].emplace(study, found.partition(), found.ridge(), errors));
  });
  const bool pays = hasFields && trials[1]->flatScore() < trials[0]->flatScore();
  Trial best = std::move(*trials[pays ? 1 : 0]);
  if (pays) trials[1].reset();
  trials[0].reset();
  placeBorders(best, 2);
  if (pays) allowForSlopes(best);
  return {std::move(best), std::move(trials[1])};
}

KrigedFits krigedAlone(const Trial& trial) {
  return {trial.covariance(),
          {trial.surfaces()},
          {1},
          SurfaceCovariance::of(trial.equations(), trial.ridge(), trial.variance(), trial.study().context)};
}

}  // namespace scvc
