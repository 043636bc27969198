#include "search/search.h"

#include "fields/neighbors.h"
#include "moves/cells.h"
#include "moves/descent.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

// A supple surface bends over a faint jump, and many supple slopes would between them take up a plain one. So all but
// the spared terms go back to the scale of their prior.
Trial stiffened(Trial trial, const std::vector<int>& spared) {
  Ridge ridge = trial.ridge();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (std::binary_search(spared.begin(), spared.end(), k)) continue;
    for (const int block : {Ridge::blockOf(k, Ridge::kTilt), Ridge::blockOf(k, Ridge::kBend)})
      ridge.of(block) = trial.study().blocks.usual(trial.problem(), block, trial.variance());
  }
  conform(ridge, trial.study(), trial.variance());
  trial.setRidge(std::move(ridge));
  return trial;
}

Partition mosaic(const Study& study, const std::vector<int>& terms, Random& random) {
  const int count = countOf(occupiedSites(*study.problem)) / study.settings.sitesPerCell / countOf(terms);
  return inTerms(study, terms, randomCells(study, std::max(2, count), random));
}

// Fields that are fitted before the borders are in place absorb their jumps. So a search begins without them, where
// moves are cheap and it keeps too many borders.
Trial fromCells(const Level& level, const Leads& leads, Opening opening, Random& random) {
  const SharedStudy& study = level.borderless.sharedStudy();
  Partition cells =
      opening == Opening::ridges ? inTerms(*study, leads.terms, level.ridges) : mosaic(*study, leads.terms, random);
  Trial trial = stiffened(trialUnder(study, std::move(cells), study->withoutFields()), leads.terms);
  descend(trial);
  adaptErrors(trial, study->settings.passingScoring());
  takeIfBetter(trial, crossed(trial, shareBorders(trial)));
  // The tails would take a small region that is still missing for a rough place.
  Trial normal = trial;
  normal.setErrors(Errors::independent(*study));
  takeIfBetter(trial, crossed(std::move(normal), mosaic(*study, leads.terms, random)));
  if (!leads.sketch.empty()) takeIfBetter(trial, crossed(trial, leads.sketch));
  takeIfBetter(trial, crossed(stiffened(trial, {}), mosaic(*study, {0}, random)));
  return trial;
}

// The intercept, and the slopes in which the scan sees a ridge somewhere.
std::vector<int> termsSeen(const Level& level) {
  std::vector<int> terms{0};
  for (int k = 1; k < level.evidence.chance.rows(); ++k) {
    if (level.evidence.chance.row(k).maxCoeff() > level.borderless.study().settings.leastFineRidge) terms.push_back(k);
  }
  return terms;
}

// Each site joins the clusters of its nearest coarser one. The ridges then offer the regions that those missed.
Trial fromCoarser(const Level& level, const Trial& coarse) {
  const Trial& borderless = level.borderless;
  Partition partition;
  for (const Labels& labels : coarse.partition()) {
    Labels& own = partition.emplace_back();
    for (const int site : level.nearest) own.push_back(labels[site]);
  }
  Trial trial = coarse.borders().empty() ? borderless
                                         : trialUnder(borderless.sharedStudy(), std::move(partition),
                                                      coarse.covariance(), borderless.whitening().conditioning());
  placeBorders(trial, INT_MAX);
  if (!level.ridges.empty() &&
      trial.assign(addBorders(trial, inTerms(trial.study(), termsSeen(level), level.ridges)))) {
    // The tails have taken a small region for a rough place.
    adaptErrors(trial, trial.study().settings.passingScoring());
    descend(trial);
  }
  if (trial.borders().empty()) return borderless;
  // What unsettled errors cost grows with the rows, and would swamp a small region's gain.
  settleErrors(trial);
  descend(trial);
  prune(trial);
  return trial;
}

// The fields take over from the borders that only stood in for them. If they explain nothing more, and the borders
// alone beat the fit without borders, there are none.
Trial underFields(Trial trial, const Trial& borderless) {
  const Study& study = trial.study();
  const double withoutFields = trial.flatScore();
  const double price = trial.borderPrice();
  trial.setErrors(
      Errors::of(study, weakenedFields(borderless), borderless.whitening().conditioning(), trial.errors().tails));
  adaptErrors(trial, study.settings.passingScoring());
  const double withFields = trial.flatScore() - trial.borderPrice() + price;  // for the same price
  if (withoutFields < std::min(withFields, borderless.flatScore())) return trial;
  descend(trial);
  adaptErrors(trial, study.settings.judgingScoring());
  descend(trial);
  prune(trial);
  return trial;
}

// Every level tries the fields, as a sample's sites may be too far apart to show one of short range.
Trial withFieldsIfBetter(Trial trial, const Trial& borderless) {
  if (trial.covariance().independent() && !borderless.covariance().independent())
    takeIfBetter(trial, underFields(trial, borderless));
  return trial;
}

}  // namespace

Trial search(const Level& level, const Leads& leads, Opening opening, Random& random) {
  return withFieldsIfBetter(fromCells(level, leads, opening, random), level.borderless);
}

Trial climb(const Level& level, const Trial& coarse) {
  return withFieldsIfBetter(fromCoarser(level, coarse), level.borderless);
}

}  // namespace scvc
