#include "refine/refine.h"

#include <numeric>

#include "refine/descent.h"
#include "refine/resampling.h"
#include "refine/search.h"

namespace scvc {
namespace {

const SearchSettings kSettings;

void validate(const Problem& problem, const RefineInput& input) {
  const int p = problem.terms();
  const SurfacePrior& prior = input.surfaces;
  require(countOf(prior.smoothing) == p && countOf(prior.leastSmoothing) == p && countOf(prior.mostSmoothing) == p,
          "a smoothing and its bounds for each term");
  for (int k = 0; k < p; ++k) {
    require(prior.leastSmoothing[k] >= 0 && prior.leastSmoothing[k] <= prior.mostSmoothing[k], "ordered bounds");
  }
  require(input.mostClusters >= 1 && input.leastMass >= 1, "positive bounds on the clusters");
  require(countOf(input.points) == problem.sites(), "a point for each site");
  require(input.resamples.value_or(0) >= 0 && input.resamples.value_or(0) <= 1000, "at most 1000 resamples");
}

// The priors take their scale from one surface a term, so that they suit covariates far from zero as well.
SharedStudy studyOf(const std::shared_ptr<const Problem>& whole, RefineInput& input, const Context& context) {
  const auto problem =
      input.fields
          ? std::make_shared<const Problem>(whole->truncated(std::min(whole->basisSize(), kSettings.searchBasisSize)))
          : whole;
  const int p = problem->terms();
  auto graph = std::make_shared<const Neighborhood>(problem->sites(), input.graph, kSettings.edges);
  auto paths = input.followGraph ? std::optional(std::move(input.graph)) : std::nullopt;
  Study study{problem,
              std::make_shared<const Layout>(std::move(input.points), std::move(paths), context),
              std::move(graph),
              {kSettings.borderCost, kSettings.placeCost, input.leastMass, input.mostClusters},
              input.surfaces,
              {},
              false,
              {},
              kSettings,
              context};
  const Ridge ridge{input.surfaces.smoothing, std::vector<double>(p), kSettings.negligible};
  const Trial plain(share(study), study.borderless(), ridge, Errors::independent(study));
  const double responseSquare = std::max(problem->meanSquare(problem->width() - 1), 1e-100);
  for (int k = 0; k < p; ++k) {
    double fitted = 0;
    for (int site = 0; site < problem->sites(); ++site)
      fitted += problem->mass(site) * std::pow(plain.surfaces().beta(k, site), 2);
    const double square = fitted / problem->observations() + responseSquare / std::max(problem->meanSquare(k), 1e-100);
    study.surfaces.planeVariance.push_back(kSettings.planeVariance * square);
  }
  if (input.fields) study.fields.emplace(*problem, *study.layout, plain.variance(), kSettings.fields);
  study.start = input.fields ? study.fields->center() : plain.covariance();
  return share(std::move(study));
}

// The fit of all the data, and each resample's partition refitted to all the data under the same parameters.
KrigedFits borderedFits(const Trial& found, const Trial& finished, const std::vector<Partition>& partitions) {
  KrigedFits fits = krigedAlone(finished);
  std::vector<std::optional<Surfaces>> members(partitions.size());
  std::vector<double> weights(partitions.size());
  found.study().context.parallelFor(countOf(partitions), [&](int i, int) {
    survives([&] {
      // The omitted sites have had no say in their clusters yet.
      Trial member = found;
      member.assign(partitions[i]);
      placeBorders(member, kSettings.laterSweeps);
      const Partition partition = member.partition();
      member = finished;
      member.assign(partition);
      const double excess = std::max(0.0, member.score() - finished.score()) / finished.problem().observations();
      weights[i] = std::exp(-excess / kSettings.temperature);
      if (weights[i] > kSettings.leastWeight) members[i] = member.surfaces();
    });
  });
  for (int i = 0; i < countOf(members); ++i) {
    if (!members[i]) continue;
    fits.surfaces.push_back(std::move(*members[i]));
    fits.weights.push_back(weights[i]);
  }
  return fits;
}

// Adds a group with this share of the average. The weightiest one stands first, and gives the parameters.
void include(Refinement& result, KrigedFits fits, double share, Trial& trial) {
  const double total = std::accumulate(fits.weights.begin(), fits.weights.end(), 0.0);
  for (double& weight : fits.weights) weight *= share / total;
  const bool leads = result.fits.empty() || share > 0.5;
  result.fits.insert(leads ? result.fits.begin() : result.fits.end(), std::move(fits));
  if (!leads) return;
  result.smoothing = trial.ridge().smoothing;
  result.surfaceDf = trial.posterior().df();
}

void reportBorders(Refinement& result, Trial consensus) {
  if (!result.support.empty()) keepSupported(consensus, result.support);
  Partition partition = consensus.partition();
  for (Labels& labels : partition) labels = bySize(labels);
  consensus.assign(partition);
  result.borders = describeBorders(consensus, result.support);
  result.partition = consensus.partition();
}

}  // namespace

Refinement refine(const std::shared_ptr<const Problem>& problem, RefineInput input, Context& context) {
  validate(*problem, input);
  const SharedStudy study = studyOf(problem, input, context);
  Refinement result;
  result.layout = study->layout;
  std::vector<Partition> starts;
  result.start = sketchStart(*study, input.start, problem->basisSize());
  if (!result.start.partition.empty()) starts.push_back(std::move(result.start.partition));
  context.report(0.1);
  const Trial borderless = fitBorderless(study);
  context.report(0.15);
  Chain chain = search(
      study, {borderless.covariance(), std::move(starts), kSettings.mosaics, true, kSettings.patience, input.seed});
  context.report(0.35);

  Resampling resampling{{}, chain.best().borders().empty() ? 0.0 : 1.0};
  if (input.resamples != 0) {
    resampling = resample(chain.best(), borderless, input.resamples, input.seed,
                          [&](double done) { context.report(0.35 + 0.4 * done); });
    result.resamples = countOf(resampling.partitions);
    result.support = borderSupport(*study->graph, resampling.partitions);
    chain.consider(resampling.partitions);
  }
  result.trace = chain.trace();
  result.proposals = chain.proposals();
  result.ending = chain.ending();

  double share = resampling.borderedShare;
  if (share < kSettings.leastWeight || share > 1 - kSettings.leastWeight) share = std::round(share);
  if (chain.best().borders().empty()) share = 0;
  // The borderless fit owes nothing to the seed.
  Trial finished = finish(chain.best().borders().empty() ? borderless : chain.best(), problem);
  context.report(0.85);
  if (share > 0) include(result, borderedFits(chain.best(), finished, resampling.partitions), share, finished);
  if (share < 1) {
    Trial smooth = chain.best().borders().empty() ? finished : finish(borderless, problem);
    include(result, krigedAlone(smooth), 1 - share, smooth);
  }
  reportBorders(result, std::move(finished));
  context.report(0.9);
  result.neighbors = kSettings.krigingNeighbors;
  result.estimates = Kriging(problem, study->layout, result.fits, result.neighbors, context).atSites(context);
  return result;
}

}  // namespace scvc
