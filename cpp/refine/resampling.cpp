#include "refine/resampling.h"

#include "refine/search.h"
#include "refine/support.h"

namespace scvc {
namespace {

constexpr int kSearchesAtOnce = 2;  // before agreement is first judged
constexpr int kLeastSites = 20;     // With fewer, too little is left to search.

// One row that a search did not see.
struct HeldOut {
  double error;       // of the borderless fit's prediction
  double correction;  // what the borders add to that prediction
  double variance;    // of the error with borders
};

struct Outcome {
  Partition partition;
  std::vector<HeldOut> heldOut;
};

// Each round of `folds` searches leaves out every site once.
std::vector<int> omittedSites(const Study& study, int index, std::uint64_t seed) {
  const int folds = study.settings.folds;
  std::vector<int> sites = occupiedSites(*study.problem);
  if (countOf(sites) < kLeastSites) return {};
  Random random(seed + index / folds);
  shuffle(sites, random);
  const auto bound = [&](int fold) { return sites.begin() + static_cast<Index>(sites.size()) * fold / folds; };
  return {bound(index % folds), bound(index % folds + 1)};
}

// Nothing of the places' own sites is used: not their rows, nor the clusters that the search gave them.
Estimates predict(const Trial& trial, const std::vector<int>& sites) {
  const Study& study = trial.study();
  const auto basis = std::make_shared<Matrix>(trial.problem().basisSize(), countOf(sites));
  Places places{{}, basis, {}, true};
  for (const int site : sites) {
    basis->col(countOf(places.points)) = trial.problem().basis(site);
    places.points.push_back(study.layout->point(site));
    places.nearestSite.push_back(site);
  }
  const Kriging kriging(study.problem, study.layout, {krigedAlone(trial)}, study.settings.heldOutNeighbors, study.context);
  return kriging.at(places, study.context);
}

Outcome searchWithout(const Trial& found, const Covariance& borderless, int mosaics, int index, std::uint64_t seed) {
  const Problem& problem = found.problem();
  const SearchSettings& settings = found.study().settings;
  std::vector<int> omitted = omittedSites(found.study(), index, seed);
  Study rest = found.study().without(omitted);
  rest.start = found.covariance();
  rest.fieldsFixed = true;
  rest.surfaces.smoothing = found.ridge().smoothing;
  const SharedStudy study = share(std::move(rest));
  const Chain chain = search(study, {study->start, {}, mosaics, false, settings.resamplePatience, seed * 31 + index});
  const Trial& best = chain.best();
  Outcome outcome{best.partition(), {}};
  if (best.borders().empty()) return outcome;

  omitted.resize(std::min(countOf(omitted), settings.mostHeldOut));
  const Estimates with = predict(best, omitted);
  const Estimates without = predict(trialUnder(study, study->borderless(), borderless, best.covariance().independent() ? nullptr : best.whitening().conditioning()), omitted);
  const Covariance covariance = best.covariance();
  Vector noise(problem.terms());
  for (int i = 0; i < countOf(omitted); ++i) {
    const int row = problem.firstRow(omitted[i]);
    const double* x = problem.row(row);
    covariance.noiseAt(problem, omitted[i], noise.data());
    double variance = noise.sum();
    for (int k = 0, entry = 0; k < problem.terms(); ++k) {
      for (int l = 0; l <= k; ++l) variance += (l < k ? 2 : 1) * x[k] * x[l] * with.siteCovariance(entry++, i);
    }
    const double error = problem.residual(x, without.beta.col(i).data(), without.gamma);
    outcome.heldOut.push_back({error, error - problem.residual(x, with.beta.col(i).data(), with.gamma), variance});
  }
  return outcome;
}

// Stacking, under Student's loss: a few rows that fall on the wrong side of a true border would rule squared errors.
double stackingShare(const std::vector<Outcome>& outcomes, const SearchSettings& settings) {
  constexpr int kSteps = 20;
  const auto lossAt = [&](double share) {
    double loss = 0;
    for (const Outcome& outcome : outcomes) {
      for (const auto& [error, correction, variance] : outcome.heldOut) {
        loss += std::log1p(std::pow(error - share * correction, 2) / variance / settings.stackingDf);
      }
    }
    return loss;
  };
  double best = 0;
  double least = lossAt(0);
  for (int step = 1; step <= kSteps; ++step) {
    const double loss = lossAt(1.0 * step / kSteps);
    if (loss >= least - 1e-6) continue;
    least = loss;
    best = 1.0 * step / kSteps;
  }
  return std::min(1.0, settings.averagingGain * best);
}

}  // namespace

KrigedFits krigedAlone(const Trial& trial) {
  return {trial.covariance(),
          {trial.surfaces()},
          {1},
          SurfaceCovariance::of(trial.equations(), trial.ridge(), trial.variance(), trial.study().context)};
}

Resampling resample(const Trial& found, const Trial& borderless, std::optional<int> count, std::uint64_t seed,
                    const std::function<void(double)>& report) {
  const Study& study = found.study();
  const int most = count.value_or(study.settings.resamples);
  const double gain = (borderless.score() - found.score()) / study.problem->observations();
  const int mosaics = gain > 0.05 ? 1 : 0;
  std::vector<Outcome> outcomes;
  const auto searchUpTo = [&](int end) {
    const int begin = countOf(outcomes);
    outcomes.resize(end);
    std::atomic<int> done{begin};
    study.context.parallelFor(end - begin, [&](int i, int) {
      if (!survives([&] { outcomes[begin + i] = searchWithout(found, borderless.covariance(), mosaics, begin + i, seed); })) {
        outcomes[begin + i] = {study.borderless(), {}};
      }
      report(1.0 * ++done / most);
    });
  };
  searchUpTo(std::min(most, kSearchesAtOnce));
  const bool plain = !count && std::all_of(outcomes.begin(), outcomes.end(), [&](const Outcome& outcome) {
    return agree(*study.graph, outcome.partition, found.partition(), study.settings.plainAgreement);
  });
  if (!plain) searchUpTo(most);
  Resampling result{{}, gain > study.settings.plainGain ? 1 : stackingShare(outcomes, study.settings)};
  for (Outcome& outcome : outcomes) result.partitions.push_back(std::move(outcome.partition));
  return result;
}

}  // namespace scvc
