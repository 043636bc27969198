#include "estimator/refine.h"

#include "estimator/variation.h"
#include "refine/average.h"
#include "refine/consensus.h"
#include "refine/finish.h"
#include "refine/tuning.h"

namespace scvc {
namespace {

const SearchSettings kSettings;

// The most steps of linearising counts about a fit.
constexpr int kPlainLinearizations = 3;  // of one surface a term, for the overdispersion's start
constexpr int kFirstLinearizations = 8;  // of the borderless fit, about which the searches run
constexpr int kLastLinearizations = 4;   // of their consensus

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

// By term. A level may be as large as it is in the plain fit, and large enough besides to explain the response. For a
// covariate far from zero, that takes a slope which goes by its spread, and an intercept which makes up for it.
std::vector<double> levelVariances(const Trial& plain) {
  const Problem& problem = plain.problem();
  const double responseSquare = std::max(problem.meanSquare(problem.width() - 1), 1e-100);
  Vector bySpread = plain.variance() / problem.spreads().array();
  bySpread[0] = bySpread.dot(problem.centers().cwiseAbs2());
  std::vector<double> variances;
  for (int k = 0; k < problem.terms(); ++k) {
    double fitted = 0;
    for (int site = 0; site < problem.sites(); ++site)
      fitted += problem.mass(site) * std::pow(plain.surfaces().beta(k, site), 2);
    const double explaining = std::max(responseSquare / std::max(problem.meanSquare(k), 1e-100), bySpread[k]);
    variances.push_back(kSettings.levelVariance * (fitted / problem.observations() + explaining));
  }
  return variances;
}

// The priors take their scale from one surface a term.
Study studyOf(const std::shared_ptr<const Problem>& whole, RefineInput& input, const Context& context) {
  const auto problem =
      input.fields
          ? std::make_shared<const Problem>(whole->truncated(std::min(whole->basisSize(), kSettings.searchBasisSize)))
          : whole;
  const int p = problem->terms();
  context.checkpoint();
  auto graph = std::make_shared<const Neighborhood>(problem->sites(), input.graph, kSettings, &problem->tree());
  context.checkpoint();
  auto paths = input.followGraph ? std::optional(std::move(input.graph)) : std::nullopt;
  Study study{problem,
              std::make_shared<const Layout>(std::move(input.points), std::move(paths), context),
              std::move(graph),
              {kSettings.borderCost, kSettings.placeCost, input.leastMass, input.mostClusters},
              input.surfaces,
              {},
              {},
              kSettings,
              context};
  const std::vector<double> zeros(p);
  const Ridge ridge{input.surfaces.smoothing, zeros, zeros, kNegligibleRidge,
                    std::vector<double>(problem->observed().effects.blocks(), BlockPrior::kHeldAtZero)};
  const Trial plain(share(study), study.borderless(), ridge, Errors::independent(study));
  study.surfaces.levelVariance = levelVariances(plain);
  study.start = plain.covariance();
  study.blocks = BlockPrior(*whole, plain.variance());
  return study;
}

// Centres the fields' prior on the variance that one surface a term leaves.
Study withFieldPrior(Study study, bool unitNoise) {
  study.fields.emplace(*study.problem, *study.layout, study.start.noise, kSettings.fields);
  if (unitNoise) study.fields->expectUnitNoise();
  if (study.leastNoise > 0) study.fields->floorNoise(study.leastNoise);
  study.start = study.fields->center();
  return study;
}

// Counts' overdispersion is estimated before there are fields, or one of very short range would take its place.
Study overdispersed(const Study& study, Linearization& counts) {
  Trial plain = fitBorderless(share(counts.applyTo(study)));
  counts.follow(plain, kPlainLinearizations);
  Study result = plain.study();
  result.start = plain.covariance();
  return result;
}

Trial fitWithoutBorders(const Study& plain, bool fields, std::optional<Linearization>& counts) {
  if (!counts) return fitBorderless(share(fields ? withFieldPrior(plain, false) : plain));
  const Study study = overdispersed(plain, *counts);
  Trial borderless = fitBorderless(share(counts->applyTo(fields ? withFieldPrior(study, true) : study)));
  counts->follow(borderless, kFirstLinearizations);
  return borderless;
}

// Whether every knot without fields does better than the searches' few with them. Borders would then pay just by
// giving those few more room to bend, and on a large map that gain would swamp their cost.
bool wantsWholeBasis(const Trial& borderless, const std::shared_ptr<const Problem>& whole,
                     const std::optional<Linearization>& counts) {
  const Study& study = borderless.study();
  if (!isLarge(study) || study.problem->basisSize() == whole->basisSize()) return false;
  const SharedStudy rich = share(study.on(counts ? counts->applyTo(*whole, study.context) : whole));
  Trial smooth(rich, borderless.partition(), borderless.ridge(), Errors::independent(*rich));
  tuneFully(smooth);
  return smooth.flatScore() < borderless.flatScore() - kSettings.anyBorderCost;
}

std::vector<Segments> segmentsOf(const Cuts& cuts, const Neighborhood& graph) {
  std::vector<Segments> all(cuts.count.rows());
  for (int k = 0; k < countOf(all); ++k) {
    for (int e = 0; e < graph.edges(); ++e) {
      if (cuts.count(k, e) == 0) continue;
      all[k].from.push_back(graph.pairs()[2 * e]);
      all[k].to.push_back(graph.pairs()[2 * e + 1]);
      all[k].support.push_back(cuts.count(k, e) / cuts.partitions);
      all[k].jump.push_back(cuts.jump(k, e) / cuts.count(k, e));
    }
  }
  return all;
}

void recordSearches(Refinement& result, const Searches& searches, Trial& borderless, bool withSupport) {
  result.trace = {{searches.baseline, borderless.posterior().df(), borderless.problem().terms()}};
  for (const Found& each : searches.found) result.trace.push_back({each.score, each.df, each.clusters});
  result.failed = searches.failed;
  result.agreed = searches.agreed;
  result.gain = searches.medianGain();
  if (!withSupport || searches.found.empty()) return;
  result.resamples = countOf(searches.found);
  result.support = searches.support;
  result.segments = segmentsOf(searches.cuts, *borderless.study().graph);
}

struct Findings {
  std::vector<Found> searches;
  std::optional<Trial> consensus;
};

Findings findBorders(Trial borderless, const Problem& whole, const RefineInput& input, Refinement& result,
                     Context& context) {
  Partition sketch;
  result.start.lambda = startLambda(input.start, kSettings);
  settleErrors(borderless);
  result.variation = gainsOfVariation(borderless);
  std::vector<int> varying{0};
  for (int k = 1; k < whole.terms(); ++k) {
    if (result.variation[k] > kSettings.leadingGain) varying.push_back(k);
  }
  // The searches of a large map do as well without ADMM's sketch, which would take a sixth of the time.
  if (input.mostClusters > 1 && (input.start.steered() || !isLarge(borderless.study())))
    sketch = sketchStart(borderless.study(), whole, input.start, result.start);
  const bool withSupport = input.resamples != 0;
  Searches searches =
      searchRepeatedly(borderless, {std::move(sketch), std::move(varying)}, withSupport ? input.resamples : 1,
                       input.seed, [&](double done) { context.report(0.15 + 0.6 * done); });
  recordSearches(result, searches, borderless, withSupport);
  std::optional<Trial> consensus = consensusOf(searches, borderless);
  if (consensus) result.variation = gainsOfVariation(*consensus);
  if (!withSupport) searches.found.clear();
  return {std::move(searches.found), std::move(consensus)};
}

Findings findBesideEffects(Trial borderless, const Problem& whole, const RefineInput& input, Refinement& result,
                           Context& context) {
  HeldEffects held(std::move(borderless), whole);
  result.effects = held.findings();
  Findings findings = findBorders(heldAt(held.joint()), held.whole(), input, result, context);
  if (findings.consensus) findings.consensus = held.release(*findings.consensus);
  return findings;
}

// Borders last, so the searches pool each site's rows over all times, and take the changing fields for a part of the
// others and of the noise. Places that were visited at different times may then seem to differ. So the consensus must
// also pay in the whole model.
Findings findThroughTime(const Trial& borderless, const Problem& whole, const RefineInput& input, Refinement& result,
                         Context& context) {
  HeldEffects held(borderless, whole);
  result.effects = held.findings();
  Study pooled = heldStudy(held.joint(), true);
  pooled.fields.reset();
  pooled.start = Errors::independent(pooled).covariance;
  pooled.start = fitBorderless(share(pooled)).covariance();
  const SharedStudy searched = share(input.fields ? withFieldPrior(pooled, input.counts.has_value()) : pooled);
  Findings findings = findBorders(fitBorderless(searched), held.whole(), input, result, context);
  if (findings.consensus) {
    Trial joint = borderless;
    joint.assign(findings.consensus->partition());
    tuneFully(joint);
    const double gain = borderless.flatScore() - joint.flatScore();
    findings.consensus = gain > 0 ? std::optional(std::move(joint)) : std::nullopt;
    if (gain <= 0) result.gain = gain;
  }
  const Trial& best = findings.consensus ? *findings.consensus : borderless;
  result.variation = gainsOfVariation(heldAt(best));
  result.variation[0] += std::max(0.0, gainOfTimes(best));
  return findings;
}

void reportBorders(Refinement& result, Trial consensus) {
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
  if (input.counts) problem = counts.emplace(*input.counts).applyTo(*problem, context);
  const Study plain = studyOf(problem, input, context);
  Trial borderless = fitWithoutBorders(plain, input.fields, counts);
  if (wantsWholeBasis(borderless, problem, counts))
    borderless = fitWithoutBorders(plain.on(problem), input.fields, counts);
  const SharedStudy study = borderless.sharedStudy();
  context.report(0.1);

  Refinement result;
  result.layout = study->layout;
  auto [found, consensus] = problem->timed() ? findThroughTime(borderless, *problem, input, result, context)
                            : problem->effects() != nullptr
                                ? findBesideEffects(borderless, *problem, input, result, context)
                                : findBorders(borderless, *problem, input, result, context);
  if (counts) {
    if (consensus) {
      consensus = carriedTo(study, *consensus, consensus->covariance(), consensus->ridge());
      counts->follow(*consensus, kLastLinearizations);
      borderless = carriedTo(share(counts->applyTo(*study)), borderless, borderless.covariance(), borderless.ridge());
    }
    result.working = problem = counts->applyTo(*problem, context);
  }
  Average mean = average(consensus, borderless, found, problem, result.variation);
  if (counts) {
    result.overdispersion = counts->overdispersionFor(mean.fits[0].covariance.noise);
    result.power = counts->family().power();
  }
  result.fits = std::move(mean.fits);
  result.smoothing = std::move(mean.smoothing);
  result.surfaceDf = mean.surfaceDf;
  reportBorders(result, std::move(mean.reported));
  context.report(0.9);
  result.neighbors = kKrigingNeighbors;
  const Kriging kriging(problem, study->layout, result.fits, result.neighbors, context);
  result.estimates = kriging.atVisits(context);
  result.leftOut = kriging.leftOut(context);
  return result;
}

}  // namespace scvc
