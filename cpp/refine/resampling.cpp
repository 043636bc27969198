#include "refine/resampling.h"

#include "refine/search.h"
#include "refine/support.h"

namespace scvc {
namespace {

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
  if (countOf(sites) < study.settings.leastSitesToOmit) return {};
  Random random(seed + index / folds);
  shuffle(sites, random);
  const auto bound = [&](int fold) { return sites.begin() + static_cast<Index>(sites.size()) * fold / folds; };
  return {bound(index % folds), bound(index % folds + 1)};
}

// Nothing of the places' own sites is used: not their rows, nor the clusters that the search gave them.
Estimates predict(const Trial& trial, const std::vector<int>& sites) {
  const Study& study = trial.study();
  const auto basis = std::make_shared<Matrix>(trial.problem().basisSize(), countOf(sites));
  Places places{{}, basis, {}};
  for (const int site : sites) {
    basis->col(countOf(places.points)) = trial.problem().basis(site);
    places.points.push_back(study.layout->point(site));
    places.nearestSite.push_back(site);
  }
  const Kriging kriging(study.problem, study.layout, {krigedAlone(trial)}, study.settings.heldOutNeighbors,
                        study.context);
  return kriging.at(places, study.context);
}

// How the searches of parts of the data start.
struct Recipe {
  const Trial& source;  // of the parameters
  bool fieldsFixed;
  int mosaics;
};

// Parameters that were fitted with some borders favour those borders, and would hand the seed's luck to every search.
// So they are shared only where the borders are plain, and every search would come to the same ones.
Recipe recipeFor(const Trial& found, const Trial& borderless, double gain) {
  const SearchSettings& settings = found.study().settings;
  if (gain > settings.plainGain) return {found, true, 1};
  const bool small = found.problem().observations() <= settings.smallTable;
  return gain > settings.slightGain || small ? Recipe{borderless, false, 1} : Recipe{borderless, true, 0};
}

Outcome searchWithout(const Study& whole, const Recipe& recipe, const Covariance& borderless, int index,
                      std::uint64_t seed) {
  const Problem& problem = *whole.problem;
  const SearchSettings& settings = whole.settings;
  std::vector<int> omitted = omittedSites(whole, index, seed);
  Study rest = whole.without(omitted);
  rest.fieldsFixed = recipe.fieldsFixed;
  if (recipe.fieldsFixed) {
    rest.start = recipe.source.covariance();
    rest.surfaces.smoothing = recipe.source.ridge().smoothing;
  }
  const SharedStudy study = share(std::move(rest));
  SearchPlan plan(recipe.source.covariance(), seed * 31 + index);
  plan.mosaics = recipe.mosaics;
  plan.inflate = !recipe.fieldsFixed;
  plan.patience = settings.resamplePatience;
  plan.thorough = false;
  Chain chain = search(study, plan);
  if (recipe.fieldsFixed) chain.prune();
  const Trial& best = chain.best();
  Outcome outcome{best.partition(), {}};
  if (best.borders().empty()) return outcome;

  omitted.resize(std::min(countOf(omitted), settings.mostHeldOut));
  const Estimates with = predict(best, omitted);
  const Estimates without =
      predict(trialUnder(study, study->borderless(), borderless,
                         best.covariance().independent() ? nullptr : best.whitening().conditioning()),
              omitted);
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
double stackingShare(const std::vector<std::vector<HeldOut>>& heldOut, const SearchSettings& settings) {
  constexpr int kSteps = 20;
  const auto lossAt = [&](double share) {
    double loss = 0;
    for (const std::vector<HeldOut>& rows : heldOut) {
      for (const auto& [error, correction, variance] : rows) {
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

// Whether more searches would change nothing that is reported.
bool enough(int stage, const std::vector<Partition>& partitions, const Trial& found, double gain) {
  const SearchSettings& settings = found.study().settings;
  const Neighborhood& graph = *found.study().graph;
  if (stage >= countOf(settings.plainAgreement)) return true;
  double shared = 0;
  for (const Partition& partition : partitions) shared += agreement(graph, partition, found.partition());
  if (shared >= settings.plainAgreement[stage] * countOf(partitions)) return true;
  if (stage == 0 || (stage == 1 && gain > settings.slightGain)) return false;
  const Support support = borderSupport(graph, partitions);
  return std::all_of(support.begin(), support.end(), [&](const std::vector<double>& ofTerm) {
    return allWithin(ofTerm, 0.0, settings.notableSupport[stage - 1]);
  });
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
  const SearchSettings& settings = study.settings;
  // On a small table, a few odd rows can gain much for each row.
  const double gain =
      gainPerRow(found, borderless) * std::min(1.0, study.problem->observations() / settings.smallTable);
  const Recipe recipe = recipeFor(found, borderless, gain);
  const Study& priors = recipe.fieldsFixed ? study : borderless.study();
  Resampling result;
  std::vector<std::vector<HeldOut>> heldOut;
  const auto searchUpTo = [&](int end) {
    const int begin = countOf(heldOut);
    result.partitions.resize(end, study.borderless());
    heldOut.resize(end);
    std::atomic<int> done{begin};
    study.context.parallelFor(end - begin, [&](int i, int) {
      survives([&] {
        Outcome outcome = searchWithout(priors, recipe, borderless.covariance(), begin + i, seed);
        result.partitions[begin + i] = std::move(outcome.partition);
        heldOut[begin + i] = std::move(outcome.heldOut);
      });
      report(1.0 * ++done / count.value_or(settings.resamples.back()));
    });
  };
  for (int stage = 0; stage < countOf(settings.resamples); ++stage) {
    searchUpTo(count.value_or(settings.resamples[stage]));
    if (count || enough(stage, result.partitions, found, gain)) break;
  }
  result.borderedShare = gain > settings.plainGain ? 1 : stackingShare(heldOut, settings);
  return result;
}

}  // namespace scvc
