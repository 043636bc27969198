#include "refine/search.h"

#include "fields/neighbors.h"
#include "refine/best_start.h"
#include "refine/descent.h"

namespace scvc {
namespace {

// Among whitened residuals, which rows of weight 0 do not have.
double tailInflation(const Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  const Vector squares = trial.fit().whitened().cwiseAbs2();
  if (squares.sum() < 1e-3 * trial.variance() * countOf(squares)) return 1;
  const double kurtosis = countOf(squares) * squares.squaredNorm() / (squares.sum() * squares.sum());
  return std::clamp(kurtosis / settings.usualKurtosis, 1.0, settings.mostInflation);
}

// Neighbours are those nearest under the stretch, so they are found again as it changes.
void tuneWithNeighbors(Trial& trial, Stretch searched) {
  const SearchSettings& settings = trial.study().settings;
  for (int round = 0; round < settings.tuningRounds; ++round) {
    const double before = trial.score();
    const bool opening = round == 0 && trial.problem().rowCount() > settings.openingScoring.rows;
    tuneSmoothing(trial, settings.passingSmoothingSteps);
    tuneFields(trial, opening ? settings.openingScoring : settings.fullScoring);
    const Covariance fitted = trial.covariance();
    const double change = std::hypot(fitted.stretch[0] - searched[0], fitted.stretch[1] - searched[1]);
    if (change > settings.restretch && !trial.study().layout->paths()) {
      trial.setErrors(Errors::of(trial.study(), fitted));
      searched = fitted.stretch;
    } else if (!opening && trial.score() > before - settings.leastProgress) {
      return;
    }
  }
}

Partition pick(const Partition& partition, const std::vector<int>& sites) {
  Partition picked;
  for (const Labels& labels : partition) {
    Labels& own = picked.emplace_back();
    for (const int site : sites) own.push_back(labels[site]);
  }
  return picked;
}

Chain searchSampleFirst(const SharedStudy& study, const SearchPlan& plan, std::vector<int> sites) {
  const SearchSettings& settings = study->settings;
  Random random(plan.seed);
  shuffle(sites, random);
  sites.resize(std::max(countOf(sites) / 4, settings.leastSampleSites));
  std::sort(sites.begin(), sites.end());
  const Labels cells = study->graph->cellsAround(sites);
  Chain chain = search(share(study->at(sites, cells)), plan);
  Study inflated = *study;
  inflated.partitions = chain.best().study().partitions;
  Trial trial =
      trialUnder(share(std::move(inflated)), pick(chain.best().partition(), cells), chain.best().covariance());
  placeBorders(trial, settings.firstSweeps);
  if (!plan.thorough) return Chain::stayingAt(std::move(trial));
  // More rows may show fields that the sample did not.
  if (trial.covariance().independent() && study->fields && !study->fieldsFixed) {
    tuneSmoothing(trial, trial.study().settings.passingSmoothingSteps);
    Trial rough = withFields(trial);
    if (fieldsPay(rough, trial)) trial = std::move(rough);
  }
  chain.moveTo(std::move(trial));
  chain.explore(settings.finePatience);
  return chain;
}

void allowForSlopes(Trial& trial) {
  Covariance covariance = trial.covariance();
  for (FieldComponent& component : covariance.components) {
    if (component.term > 0) component.variance *= trial.study().settings.slopeAllowance;
  }
  trial.setErrors(Errors::of(trial.study(), std::move(covariance), trial.whitening().conditioning()));
}

}  // namespace

Ridge startingRidge(const Study& study, double variance) {
  Ridge ridge{study.surfaces.smoothing, {}, study.settings.negligible};
  for (const double prior : study.surfaces.planeVariance) ridge.plane.push_back(variance / prior);
  return ridge;
}

Trial trialUnder(const SharedStudy& study, Partition partition, const Covariance& covariance,
                 std::shared_ptr<const Conditioning> conditioning) {
  Errors errors = Errors::of(*study, covariance, std::move(conditioning));
  const double variance = covariance.independent() ? covariance.noise : errors.whitening->scale();
  return {study, std::move(partition), startingRidge(*study, variance), std::move(errors)};
}

Trial fitBorderless(const SharedStudy& study) {
  Trial trial = trialUnder(study, study->borderless(), study->start);
  if (study->fields) tuneWithNeighbors(trial, {});
  return trial;
}

Chain search(const SharedStudy& study, const SearchPlan& plan) {
  const SearchSettings& settings = study->settings;
  std::vector<int> sites = occupiedSites(*study->problem);
  if (study->partitions.mostClusters == 1) return {trialUnder(study, study->borderless(), plan.borderless), plan.seed};
  if (countOf(sites) > settings.mostSearchSites) return searchSampleFirst(study, plan, std::move(sites));
  Chain chain = bestStart(study, sites, plan);
  if (plan.inflate) {
    chain.explore(settings.scoutingPatience);
    const double inflation = tailInflation(chain.best());
    if (inflation > 1) chain.reconsider(share(study->inflated(inflation)));
  }
  chain.explore(plan.patience);
  return chain;
}

Finished finish(const Trial& found, const std::shared_ptr<const Problem>& whole) {
  const SharedStudy study = share(found.study().on(whole));
  std::array<std::optional<Trial>, 2> trials;
  const bool hasFields = !found.covariance().independent();
  study->context.parallelFor(hasFields ? 2 : 1, [&](int rough, int) {
    const Errors errors = rough == 1 ? found.errors() : Errors::independent(*study);
    Trial& trial = trials[rough].emplace(study, found.partition(), found.ridge(), errors);
    scanSmoothing(trial);
    tuneSmoothing(trial, study->settings.smoothingSteps);
    if (rough == 1) tune(trial, study->settings.tuningRounds);
  });
  const bool pays = hasFields && fieldsPay(*trials[1], *trials[0]);
  Trial best = std::move(*trials[pays ? 1 : 0]);
  if (pays) trials[1].reset();
  trials[0].reset();
  const double before = best.score();
  placeBorders(best, 1);
  descend(best);
  if (best.score() < before - study->settings.leastProgress) tune(best, 1);
  placeBorders(best, study->settings.laterSweeps);
  if (pays) allowForSlopes(best);
  return {std::move(best), std::move(trials[1])};
}

}  // namespace scvc
