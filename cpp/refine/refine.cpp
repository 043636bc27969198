#include "refine/refine.h"

#include "refine/average.h"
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
  require(countOf(input.start.admm.lambda) == p && countOf(input.start.given) == p, "a lambda for each term");
  require(countOf(input.points) == problem.sites(), "a point for each site");
  require(input.resamples.value_or(0) >= 0 && input.resamples.value_or(0) <= 1000, "at most 1000 resamples");
  if (input.counts) input.counts->validate(countOf(problem.observed().weights));
}

// The priors take their scale from one surface a term, so that they suit covariates far from zero as well.
Study studyOf(const std::shared_ptr<const Problem>& whole, RefineInput& input, const Context& context) {
  const auto problem =
      input.fields
          ? std::make_shared<const Problem>(whole->truncated(std::min(whole->basisSize(), kSettings.searchBasisSize)))
          : whole;
  const int p = problem->terms();
  context.checkpoint();
  auto graph = std::make_shared<const Neighborhood>(problem->sites(), input.graph, kSettings.edges);
  context.checkpoint();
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
  study.start = plain.covariance();
  return study;
}

// Centres the fields' prior on the variance that one surface a term leaves.
Study withFieldPrior(Study study, bool unitNoise) {
  study.fields.emplace(*study.problem, *study.layout, study.start.noise, kSettings.fields);
  if (unitNoise) study.fields->expectUnitNoise();
  study.start = study.fields->center();
  return study;
}

// Counts' overdispersion is estimated before there are fields, or one of very short range would take its place.
Study overdispersed(const Study& study, Linearization& counts) {
  Trial plain = fitBorderless(share(counts.applyTo(study)));
  counts.follow(plain, kSettings.plainLinearizations);
  Study result = plain.study();
  result.start = plain.covariance();
  return result;
}

Trial fitWithoutBorders(const Study& plain, bool fields, std::optional<Linearization>& counts) {
  if (!counts) return fitBorderless(share(fields ? withFieldPrior(plain, false) : plain));
  const Study study = overdispersed(plain, *counts);
  Trial borderless = fitBorderless(share(counts->applyTo(fields ? withFieldPrior(study, true) : study)));
  counts->follow(borderless, kSettings.firstLinearizations);
  return borderless;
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

Refinement refine(std::shared_ptr<const Problem> problem, RefineInput input, Context& context) {
  validate(*problem, input);
  std::optional<Linearization> counts;
  if (input.counts) problem = counts.emplace(*input.counts, kSettings).applyTo(*problem, context);
  Trial borderless = fitWithoutBorders(studyOf(problem, input, context), input.fields, counts);
  const SharedStudy study = borderless.sharedStudy();
  context.report(0.1);

  Refinement result;
  result.layout = study->layout;
  result.start.lambda = startLambda(input.start, kSettings);
  SearchPlan plan(borderless.covariance(), input.seed);
  plan.sketch = [&](const Study& searched) { return sketchStart(searched, *problem, input.start, result.start); };
  plan.mosaics = kSettings.mosaics;
  plan.patience = kSettings.patience;
  Chain chain = search(study, plan);
  chain.prune();
  context.report(0.35);

  Resampling resampling;
  if (input.resamples != 0) {
    resampling = resample(chain.best(), borderless, input.resamples, input.seed,
                          [&](double done) { context.report(0.35 + 0.4 * done); });
    result.resamples = countOf(resampling.partitions);
    result.support = borderSupport(*study->graph, resampling.partitions);
    const double before = chain.best().score();
    chain.consider(resampling.partitions);
    if (chain.best().score() < before) chain.prune();
  }
  result.trace = chain.trace();
  result.proposals = chain.proposals();
  result.ending = chain.ending();

  Trial found = chain.best();
  if (counts) {
    if (!found.borders().empty() && resampling.borderedShare > 0) {
      counts->follow(found, kSettings.lastLinearizations);
      borderless = carriedTo(share(counts->applyTo(*study)), borderless, borderless.covariance());
    }
    result.working = problem = counts->applyTo(*problem, context);
  }
  Average mean = average(found, borderless, resampling, problem);
  if (counts) result.overdispersion = counts->overdispersionFor(mean.fits[0].covariance.noise);
  result.fits = std::move(mean.fits);
  result.smoothing = std::move(mean.smoothing);
  result.surfaceDf = mean.surfaceDf;
  reportBorders(result, std::move(mean.best));
  context.report(0.9);
  result.neighbors = kSettings.krigingNeighbors;
  result.estimates = Kriging(problem, study->layout, result.fits, result.neighbors, context).atSites(context);
  return result;
}

}  // namespace scvc
