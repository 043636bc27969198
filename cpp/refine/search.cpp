#include "refine/search.h"

#include "fields/neighbors.h"
#include "refine/descent.h"
#include "refine/pruning.h"
#include "refine/tuning.h"

namespace scvc {
namespace {

// A supple surface bends over a faint jump, and then leaves a border there little to gain.
Trial stiffened(Trial trial) {
  const Study& study = trial.study();
  Ridge ridge = trial.ridge();
  for (int k = 0; k < countOf(ridge.smoothing); ++k) {
    ridge.smoothing[k] = std::clamp(study.settings.stiffening * study.surfaces.smoothing[k], ridge.smoothing[k],
                                    std::max(ridge.smoothing[k], study.surfaces.mostSmoothing[k]));
  }
  trial.setRidge(std::move(ridge));
  return trial;
}

// Many supple slopes would between them take up a jump in one of these terms.
void flattenOthers(Trial& trial, const std::vector<int>& terms) {
  if (countOf(terms) == trial.problem().terms()) return;
  Ridge ridge = trial.ridge();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (std::binary_search(terms.begin(), terms.end(), k)) continue;
    for (const int block : {Ridge::tiltBlock(k), Ridge::bendBlock(k)})
      ridge.of(block) = trial.study().blocks.usual(trial.problem(), block, trial.variance());
  }
  conform(ridge, trial.study(), trial.variance());
  trial.setRidge(std::move(ridge));
}

// The same random cells in each of these terms.
Partition mosaic(const Study& study, const std::vector<int>& terms, Random& random) {
  const int count = countOf(occupiedSites(*study.problem)) / study.settings.sitesPerCell / countOf(terms);
  const Labels cells = randomCells(study, std::max(2, count), random);
  Partition partition = study.borderless();
  for (const int k : terms) partition[k] = cells;
  return partition;
}

// The patches that would rather be much higher, or much lower, in each term.
Partition patches(Trial& trial) {
  const double size = trial.study().settings.patchShift;
  Partition partition;
  for (int k = 0; k < trial.problem().terms(); ++k) {
    const Labels higher = splitByShift(trial, k, size);
    partition.push_back(overlay(higher, splitByShift(trial, k, -size)));
  }
  return partition;
}

// Fields that are fitted before the borders are in place absorb their jumps. So a search begins without them, where
// moves are cheap and it keeps too many borders.
Trial searchWithoutFields(const SharedStudy& study, const Leads& leads, Random& random) {
  Covariance independent = Errors::independent(*study).covariance;
  independent.noise = study->start.noise;
  Trial trial = trialUnder(study, mosaic(*study, leads.terms, random), independent);
  flattenOthers(trial, leads.terms);
  descend(trial);
  adaptErrors(trial, study->settings.passingScoring);
  trial = crossed(trial, shareBorders(trial));
  takeIfBetter(trial, crossed(trial, mosaic(*study, leads.terms, random)));
  if (!leads.sketch.empty()) takeIfBetter(trial, crossed(trial, leads.sketch));
  takeIfBetter(trial, crossed(stiffened(trial), mosaic(*study, {0}, random)));
  return trial;
}

// The fit without borders. On a sample of the sites it has no score.
struct Rival {
  Errors errors;
  double score = HUGE_VAL;
};

// The fields then take over from the borders that only stood in for them. If they explain nothing more, and the
// borders alone beat the fit without them, there are none.
Trial searchWithFields(Trial trial, const Rival& borderless) {
  const Study& study = trial.study();
  const SearchSettings& settings = study.settings;
  const double withoutFields = trial.flatScore();
  Covariance weakened = borderless.errors.covariance;
  for (FieldComponent& component : weakened.components) component.variance *= settings.fieldsShare;
  trial.setErrors(
      Errors::of(study, std::move(weakened), borderless.errors.whitening->conditioning(), trial.errors().tails));
  adaptErrors(trial, settings.passingScoring);
  if (withoutFields < std::min(trial.flatScore(), borderless.score)) return trial;
  descend(trial);
  adaptErrors(trial, settings.judgingScoring);
  descend(trial);
  prune(trial);
  // A jump is easily put down to the wrong term.
  if (trial.borderedTerms() > 1 && takeIfBetter(trial, crossed(trial, shareBorders(trial)))) prune(trial);
  return trial;
}

bool gainsFields(Trial& trial, const Rival& borderless) {
  return trial.covariance().independent() && !borderless.errors.covariance.independent() &&
         takeIfBetter(trial, searchWithFields(trial, borderless));
}

Partition pick(const Partition& partition, const std::vector<int>& sites) {
  Partition picked;
  for (const Labels& labels : partition) {
    Labels& own = picked.emplace_back();
    for (const int site : sites) own.push_back(labels[site]);
  }
  return picked;
}

Trial searchMap(const SharedStudy& study, const Rival& borderless, const Leads& leads, Random& random);

// What a search of a quarter of the sites finds, with each other site in the clusters of the nearest of those.
Trial searchSample(const SharedStudy& study, const Rival& borderless, const Leads& leads, Random& random) {
  std::vector<int> sites = occupiedSites(*study->problem);
  shuffle(sites, random);
  sites.resize(std::max(countOf(sites) / 4, study->settings.mostSearchSites / 2));
  std::sort(sites.begin(), sites.end());
  const Labels cells = study->graph->cellsAround(sites);
  const SharedStudy sample = share(study->at(sites, cells));
  const Trial coarse = searchMap(sample, {Errors::of(*sample, borderless.errors.covariance)},
                                 {pick(leads.sketch, sites), leads.terms}, random);
  return trialUnder(study, pick(coarse.partition(), cells),
                    coarse.borders().empty() ? borderless.errors.covariance : coarse.covariance(),
                    borderless.errors.whitening->conditioning());
}

Trial searchMap(const SharedStudy& study, const Rival& borderless, const Leads& leads, Random& random) {
  if (!isLarge(*study)) {
    Trial trial = searchWithoutFields(study, leads, random);
    gainsFields(trial, borderless);
    return trial;
  }
  // A region that the sample missed is small, so it takes a large shift to stand out. It is looked for under normal
  // errors, as heavy tails would take its rows for wild ones.
  Trial trial = searchSample(study, borderless, leads, random);
  placeBorders(trial, std::numeric_limits<int>::max());
  if (trial.assign(patches(trial))) descend(trial);
  // What unsettled errors cost grows with the rows, and would swamp such a region's gain.
  settleErrors(trial);
  // The sample's sites may have been too far apart to show a field of short range.
  if (gainsFields(trial, borderless)) settleErrors(trial);
  descend(trial);
  prune(trial);
  return trial;
}

}  // namespace

bool isLarge(const Study& study) { return countOf(occupiedSites(*study.problem)) > study.settings.mostSearchSites; }

Outcome search(const Trial& borderless, const Leads& leads, Random& random) {
  const Study& study = borderless.study();
  const Rival rival{{borderless.covariance(), borderless.errors().whitening}, borderless.flatScore()};
  Trial trial =
      study.partitions.mostClusters > 1 ? searchMap(borderless.sharedStudy(), rival, leads, random) : borderless;
  Cuts cuts = countCuts(trial, study.settings.countedSweeps, random);
  const double score = trial.flatScore() + pinningCost(cuts, study.settings);
  return {{trial.partition(), trial.covariance(), score, trial.borderLength(), trial.posterior().df(),
           countOf(trial.fit().unknowns())},
          std::move(cuts)};
}

}  // namespace scvc
