#include "refine/search.h"

#include "fields/neighbors.h"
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

// Many small cells, the same for all terms.
Partition mosaic(const Study& study, std::vector<int> sites, Random& random) {
  shuffle(sites, random);
  sites.resize(
      std::clamp(countOf(sites) / study.settings.sitesPerCell / study.problem->terms(), 1, study.settings.mostCells));
  Partition cells(study.problem->terms(), study.graph->cellsAround(sites));
  return cells;
}

// The same partition, with fields fitted to what it leaves.
Trial withFields(Trial trial, const Errors* borderless = nullptr) {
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

// A field that is fitted before the borders are in place absorbs their jumps. So a start first settles under
// independent errors, where it keeps too many borders.
Trial settleStart(const SharedStudy& study, Partition start) {
  Trial trial(study, std::move(start), startingRidge(*study, study->start.noise), Errors::independent(*study));
  placeBorders(trial, 1);
  tuneSmoothing(trial, 1);
  placeBorders(trial, study->settings.firstSweeps);
  descend(trial);
  return trial;
}

// The starts all have too many clusters, and so leave much the same residuals. Fields fitted to the best serve them
// all.
Errors errorsForStarts(const std::vector<std::optional<Trial>>& starts, const Trial& borderless) {
  const Errors shared = borderless.errors();
  const Trial* best = nullptr;
  for (const std::optional<Trial>& start : starts) {
    if (start && (best == nullptr || improves(*start, *best))) best = &*start;
  }
  if (best == nullptr || borderless.study().fieldsFixed) return shared;
  const Trial rough = withFields(*best, &shared);
  return gainPerRow(borderless, rough) > rough.study().settings.hopelessShortfall ? shared : rough.errors();
}

// Descends from each start, which is left as it settled under independent errors.
std::vector<std::optional<Chain>> descendFromStarts(const Trial& borderless, std::vector<Partition>& starts,
                                                    const SearchPlan& plan) {
  const Context& context = borderless.study().context;
  const int count = countOf(starts);
  std::vector<std::optional<Trial>> settled(count);
  context.parallelFor(count, [&](int i, int) {
    survives([&] {
      settled[i] = settleStart(borderless.sharedStudy(), std::move(starts[i]));
      starts[i] = settled[i]->partition();
    });
  });
  std::optional<Errors> errors;
  if (!plan.borderless.independent() && !survives([&] { errors = errorsForStarts(settled, borderless); }))
    errors = borderless.errors();
  std::vector<std::optional<Chain>> chains(count);
  context.parallelFor(count, [&](int i, int) {
    if (!settled[i]) return;
    survives([&] {
      if (errors) settled[i]->setErrors(*errors);
      chains[i].emplace(std::move(*settled[i]), plan.seed);
    });
  });
  return chains;
}

// The best of the starts and of one cluster a term, having tried the others' borders too.
Chain bestStart(const SharedStudy& study, std::vector<Partition> starts, const SearchPlan& plan) {
  const Trial borderless = trialUnder(study, study->borderless(), plan.borderless);
  const bool hasFields = !plan.borderless.independent();
  const std::vector<std::optional<Chain>> chains = descendFromStarts(borderless, starts, plan);
  Chain leader(borderless, plan.seed);
  for (const std::optional<Chain>& chain : chains) {
    if (chain && improves(chain->best(), leader.best())) leader = *chain;
  }
  if (hasFields && !study->fieldsFixed && gainPerRow(leader.best(), borderless) > study->settings.faintGain) {
    Trial plain = withoutFields(leader.best());
    // Fields that were not needed may have merged a faint border away, so a near rival is searched without them.
    if (plain.score() < leader.best().score() + study->settings.nearMiss) {
      Chain rival(std::move(plain), plan.seed);
      rival.crossWith(starts);
      if (fieldsPay(leader.best(), rival.best())) rival.explore(plan.patience);
      if (!fieldsPay(leader.best(), rival.best())) return rival;
    }
  }
  std::vector<Partition> others;
  for (const std::optional<Chain>& chain : chains) {
    if (chain && chain->best().partition() != leader.best().partition()) others.push_back(chain->best().partition());
  }
  leader.crossWith(others);
  return leader;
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
  std::vector<Partition> starts;
  if (Partition sketched = plan.sketch ? plan.sketch(*study) : Partition(); !sketched.empty())
    starts.push_back(std::move(sketched));
  Random random(plan.seed);
  for (int i = 0; i < plan.mosaics; ++i) starts.push_back(mosaic(*study, sites, random));
  Chain chain = bestStart(study, std::move(starts), plan);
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
