#include "refine/search.h"

#include "fields/neighbors.h"
#include "refine/descent.h"

namespace scvc {
namespace {

constexpr int kTuningRounds = 4;
constexpr int kSmoothingSteps = 8;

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
  for (int round = 0; round < kTuningRounds; ++round) {
    const double before = trial.score();
    tune(trial, 1);
    const Covariance fitted = trial.covariance();
    const double change = std::hypot(fitted.stretch[0] - searched[0], fitted.stretch[1] - searched[1]);
    if (change > trial.study().settings.restretch && !trial.study().layout->paths()) {
      trial.setErrors(Errors::of(trial.study(), fitted));
      searched = fitted.stretch;
    } else if (trial.score() > before - 2) {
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
  sites.resize(std::clamp(countOf(sites) / study.settings.sitesPerCell / study.problem->terms(), 1, study.settings.mostCells));
  return Partition(study.problem->terms(), study.graph->cellsAround(sites));
}

// A field that is fitted before the borders are in place absorbs their jumps. So they first settle under independent
// errors, where they are too many, and the fields are fitted to what they leave.
Trial fromStart(const SharedStudy& study, Partition start, const Errors& borderless) {
  Trial trial(study, std::move(start), startingRidge(*study, study->start.noise), Errors::independent(*study));
  trial.assign(moveBorders(trial));
  tuneSmoothing(trial, 1);
  descend(trial);
  if (study->start.independent()) return trial;
  Covariance covariance = study->start;
  covariance.rescale(trial.variance() * study->settings.fields.noiseShare / covariance.noise);
  trial.setErrors(study->fieldsFixed ? borderless : Errors::of(*study, covariance, borderless.whitening->conditioning()));
  tuneFields(trial, 4);
  return trial;
}

Chain searchSampleFirst(const SharedStudy& study, SearchPlan plan, std::vector<int> sites) {
  const SearchSettings& settings = study->settings;
  Random random(plan.seed);
  shuffle(sites, random);
  sites.resize(std::max(countOf(sites) / 4, 3 * settings.mostSearchSites / 5));
  std::sort(sites.begin(), sites.end());
  const Labels cells = study->graph->cellsAround(sites);
  for (Partition& start : plan.starts) start = pick(start, sites);
  Chain chain = search(share(study->at(sites, cells)), std::move(plan));
  Study inflated = *study;
  inflated.partitions = chain.best().study().partitions;
  chain.moveTo(trialUnder(share(std::move(inflated)), pick(chain.best().partition(), cells), chain.best().covariance()));
  chain.explore(settings.finePatience);
  return chain;
}

}  // namespace

Ridge startingRidge(const Study& study, double variance) {
  Ridge ridge{study.surfaces.smoothing, {}, study.settings.negligible};
  for (const double prior : study.surfaces.planeVariance) ridge.plane.push_back(variance / prior);
  return ridge;
}

Trial trialUnder(const SharedStudy& study, Partition partition, const Covariance& covariance, std::shared_ptr<const Conditioning> conditioning) {
  Errors errors = Errors::of(*study, covariance, std::move(conditioning));
  const double variance = covariance.independent() ? covariance.noise : errors.whitening->scale();
  return {study, std::move(partition), startingRidge(*study, variance), std::move(errors)};
}

Trial fitBorderless(const SharedStudy& study) {
  Trial trial = trialUnder(study, study->borderless(), study->start);
  if (study->fields) tuneWithNeighbors(trial, {});
  return trial;
}

Chain search(const SharedStudy& study, SearchPlan plan) {
  const SearchSettings& settings = study->settings;
  std::vector<int> sites = occupiedSites(*study->problem);
  if (study->partitions.mostClusters == 1) return {trialUnder(study, study->borderless(), plan.borderless), plan.seed};
  if (countOf(sites) > settings.mostSearchSites) return searchSampleFirst(study, std::move(plan), std::move(sites));
  Random random(plan.seed);
  for (int i = 0; i < plan.mosaics; ++i) plan.starts.push_back(mosaic(*study, sites, random));
  std::vector<std::optional<Chain>> chains(plan.starts.size() + 1);
  const Trial borderless = trialUnder(study, study->borderless(), plan.borderless);
  study->context.parallelFor(countOf(chains), [&](int i, int) {
    if (i == 0) {
      chains[i].emplace(borderless, plan.seed);
    } else {
      survives([&] { chains[i].emplace(fromStart(study, std::move(plan.starts[i - 1]), borderless.errors()), plan.seed); });
    }
  });
  int leader = 0;
  for (int i = 1; i < countOf(chains); ++i) leader = chains[i] && improves(chains[i]->best(), chains[leader]->best()) ? i : leader;
  Chain chain = std::move(*chains[leader]);
  std::vector<Partition> others;
  for (int i = 0; i < countOf(chains); ++i) {
    if (i != leader && chains[i] && !chains[i]->best().borders().empty()) others.push_back(chains[i]->best().partition());
  }
  chains.clear();
  chain.crossWith(others);
  if (plan.inflate) {
    chain.explore(settings.scoutingPatience);
    const double inflation = tailInflation(chain.best());
    if (inflation > 1) chain.reconsider(share(study->inflated(inflation)));
  }
  chain.explore(plan.patience);
  return chain;
}

Trial finish(const Trial& found, const std::shared_ptr<const Problem>& whole) {
  const SharedStudy study = share(found.study().on(whole));
  std::array<std::optional<Trial>, 2> trials;
  const bool hasFields = study->fields.has_value();
  study->context.parallelFor(hasFields ? 2 : 1, [&](int withFields, int) {
    const Errors errors = withFields == 1 ? found.errors() : Errors::independent(*study);
    Trial& trial = trials[withFields].emplace(study, found.partition(), found.ridge(), errors);
    tuneSmoothing(trial, kSmoothingSteps);
    if (withFields == 1) tune(trial, kTuningRounds);
  });
  const bool pays = hasFields && trials[1]->score() < trials[0]->score() - study->settings.leastFieldGain;
  Trial best = std::move(*trials[pays ? 1 : 0]);
  trials = {};
  const double before = best.score();
  descend(best);
  if (best.score() < before - study->settings.leastProgress) tune(best, 1);
  return best;
}

}  // namespace scvc
