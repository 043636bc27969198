#include "estimator/default_fit.h"

#include "estimator/average.h"
#include "estimator/finish.h"
#include "estimator/moving.h"
#include "estimator/variation.h"
#include "moves/tuning.h"
#include "search/consensus.h"

namespace scvc {
namespace {

const SearchSettings kSettings{};

// The most steps of linearising counts about a fit.
constexpr int kPlainLinearizations = 3;  // of one surface a term, for the overdispersion's start
constexpr int kFirstLinearizations = 8;  // of the borderless fit, about which the searches run
constexpr int kLastLinearizations = 4;   // of their consensus

void validate(const Problem& problem, const DefaultInput& input) {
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
  if (input.glm) input.glm->response.validate(countOf(problem.observed().weights));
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
Study studyOf(const std::shared_ptr<const Problem>& whole, DefaultInput& input, const Context& context) {
  const auto problem =
      input.fields
          ? std::make_shared<const Problem>(whole->truncated(std::min(whole->basisSize(), kSettings.searchBasisSize)))
          : whole;
  const int p = problem->terms();
  std::shared_ptr<const Layout> layout;
  std::shared_ptr<const Neighborhood> graph;
  const auto paths = input.followGraph ? std::optional(input.graph) : std::nullopt;
  context.together([&] { layout = std::make_shared<const Layout>(std::move(input.points), paths, context); },
                   [&] { graph = std::make_shared<const Neighborhood>(problem->sites(), input.graph, kSettings); });
  input.graph = {};
  Study study{problem,
              std::move(layout),
              std::move(graph),
              {nullptr, kSettings.placeCost, input.leastMass, input.mostClusters},
              input.surfaces,
              {},
              {},
              kSettings,
              context};
  const std::vector<double> zeros(p);
  const Ridge ridge{input.surfaces.smoothing, zeros, zeros, kNegligibleRidge,
                    std::vector<double>(problem->observed().effects.blocks(), BlockPrior::kHeldAtZero)};
  const Trial plain(share(study), study.borderless(), ridge, Errors::independent(study));
  study.surfaces.jumpVariance = study.surfaces.levelVariance = levelVariances(plain);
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
Study overdispersed(const Study& study, Linearization& linearization) {
  Trial plain = fitBorderless(share(linearization.applyTo(study)));
  linearization.follow(plain, kPlainLinearizations);
  Study result = plain.study();
  result.start = plain.covariance();
  return result;
}

Trial fitWithoutBorders(const Study& plain, bool fields, std::optional<Linearization>& linearization) {
  if (!linearization) return fitBorderless(share(fields ? withFieldPrior(plain, false) : plain));
  const Study study = overdispersed(plain, *linearization);
  Trial borderless = fitBorderless(share(linearization->applyTo(fields ? withFieldPrior(study, true) : study)));
  linearization->follow(borderless, kFirstLinearizations);
  return borderless;
}

// The searches move one site at a time, far too often to refit any effects. So they see the response less the effects
// of the fit without borders. Borders last, so they also pool each site's rows over all times.
Trial asSearched(const Trial& borderless, const DefaultInput& input) {
  if (!borderless.problem().timed()) return heldAt(borderless);
  Study pooled = heldStudy(borderless, true);
  pooled.fields.reset();
  pooled.start = Errors::independent(pooled).covariance;
  pooled.start = fitBorderless(share(pooled)).covariance();
  return fitBorderless(share(input.fields ? withFieldPrior(pooled, input.glm.has_value()) : pooled));
}

std::vector<Segments> segmentsOf(const Evidence& evidence, const Neighborhood& graph, double factor) {
  std::vector<Segments> all(evidence.chance.rows());
  for (int k = 0; k < countOf(all); ++k) {
    for (int e = 0; e < graph.edges(); ++e)
      all[k].add(graph.pairs()[2 * e], graph.pairs()[2 * e + 1], factor * evidence.chance(k, e), evidence.jump(k, e));
  }
  return all;
}

struct Findings {
  std::vector<Found> searches;
  double clarity = 1;
  std::optional<Trial> consensus;
};

// `borderless` is the whole model on the searches' short basis, and `whole` its problem with every knot.
Findings findBorders(const Trial& borderless, const std::shared_ptr<const Problem>& whole, const DefaultInput& input,
                     DefaultFit& result, Context& context) {
  Trial searched = readyToSearch(asSearched(borderless, input));
  result.trace = {{searched.flatScore(), searched.posterior().df(), whole->terms()}};
  const bool withSupport = input.resamples != 0;
  if (withSupport) {
    result.support.assign(whole->terms(), std::vector<double>(whole->sites()));
    result.segments.resize(whole->terms());
    result.resamples = 1;
  }
  if (input.mostClusters == 1) {
    result.variation = gainsOfVariation(searched);
    return {};
  }

  Random random(input.seed);
  Level level(std::move(searched), random);
  const Study& study = level.borderless.study();
  const Trial& coarsest = level.coarsest().borderless;
  Leads leads{{}, {0}};
  context.together([&] { leads.sketch = sketchStart(coarsest.study(), *whole, input.start, result.start); },
                   [&] { result.variation = gainsOfVariation(coarsest); });
  for (int k = 1; k < whole->terms(); ++k) {
    if (result.variation[k] > kSettings.leadingGain) leads.terms.push_back(k);
  }
  Searches searches = searchRepeatedly(level, leads, withSupport ? input.resamples : 1, random,
                                       [&](double done) { context.report(0.25 + 0.5 * done); });
  const Evidence evidence = blend(level, searches);
  const Partition consensus = withSupport ? consensusOf(study, evidence, searches.cuts) : searches.best().partition;
  // The judging takes the most memory, and needs none of these.
  const bool sampled = std::exchange(level.coarser, nullptr) != nullptr;
  level.evidence = {};
  searches.cuts = {};
  Verdict verdict{searches.meanGain(), std::nullopt};
  if (verdict.gain > 0) {
    Study judging = borderless.study().on(whole);
    judging.partitions = study.partitions;
    const Trial& start = whole->timed() ? borderless : level.borderless;  // which is settled already
    verdict = judge(trialUnder(share(judging), study.borderless(), start.covariance(), start.whitening().conditioning(),
                               start.errors().tails),
                    consensus, searches.best());
  }

  if (sampled && !verdict.trial && !whole->timed()) result.variation = gainsOfVariation(level.borderless);
  result.trace[0].score = searches.baseline;
  for (const Found& each : searches.found) result.trace.push_back({each.score, each.df, each.clusters});
  result.failed = searches.failed;
  result.agreed = searches.agreed;
  result.gain = verdict.gain;
  if (!withSupport) return {{}, 1, std::move(verdict.trial)};
  result.resamples = countOf(searches.found);
  const double trust = verdict.trial ? 1 : kSettings.doubtedShare;
  result.support = std::move(searches.support);
  for (std::vector<double>& bySite : result.support) Vector::Map(bySite.data(), countOf(bySite)) *= trust;
  result.segments = segmentsOf(evidence, *study.graph, trust);
  if (whole->timed()) addTimedSegments(result.segments, borderless, level.borderless, searches.best().partition);
  const double clarity = searches.clarity(1);
  return {std::move(searches.found), clarity, std::move(verdict.trial)};
}

void reportBorders(DefaultFit& result, Trial consensus) {
  Partition partition = consensus.partition();
  for (Labels& labels : partition) labels = bySize(labels);
  consensus.assign(partition);
  result.borders = describeBorders(consensus, result.support);
  result.partition = consensus.partition();
}

}  // namespace

DefaultFit fitDefault(std::shared_ptr<const Problem> problem, DefaultInput input, Context& context) {
  validate(*problem, input);
  std::optional<Linearization> linearization;
  if (input.glm) problem = linearization.emplace(input.glm->response).applyTo(*problem, context);
  Trial borderless = fitWithoutBorders(studyOf(problem, input, context), input.fields, linearization);
  const SharedStudy study = borderless.sharedStudy();
  context.report(0.1);

  DefaultFit result;
  result.wanted = screen(borderless, input.candidates);
  if (!result.wanted.empty()) return result;
  result.layout = study->layout;
  result.effects = effectFindings(borderless);
  auto [found, clarity, consensus] = findBorders(
      borderless, linearization ? linearization->applyTo(*problem, context) : problem, input, result, context);
  if (const Trial& best = consensus ? *consensus : borderless; consensus || problem->timed()) {
    result.variation = gainsOfVariation(heldAt(best));
    if (problem->timed()) result.variation[0] += std::max(0.0, gainOfTimes(best));
  }
  if (linearization) {
    if (consensus) {
      consensus = carriedTo(consensus->sharedStudy(), *consensus, consensus->covariance(), consensus->ridge());
      linearization->follow(*consensus, kLastLinearizations);
      borderless =
          carriedTo(share(linearization->applyTo(*study)), borderless, borderless.covariance(), borderless.ridge());
    }
    result.working = problem = linearization->applyTo(*problem, context);
  }
  Average mean = average(consensus, borderless, found, clarity, problem, result.variation);
  if (linearization) {
    result.overdispersion = linearization->overdispersionFor(mean.fits[0].covariance.noise);
    result.power = linearization->family().power();
  }
  result.fits = std::move(mean.fits);
  result.smoothing = std::move(mean.smoothing);
  result.surfaceDf = mean.surfaceDf;
  // The score has the coefficients integrated out. What is left to pay for is a variance for each term and block.
  const int variances = problem->terms() + problem->observed().effects.blocks();
  const double score = mean.reported.flatScore() + variances * std::log(problem->observations());
  result.bic = score + (linearization ? linearization->excessOverNormal(problem->observed()) : 0);
  result.fitness = {misfitOf(mean.reported.fit(), mean.reported.variance()),
                    score - devianceOf(mean.reported.fit(), mean.reported.variance())};
  if (linearization) result.fitness.misfit += linearization->excessMisfit(problem->observed());
  reportBorders(result, std::move(mean.reported));
  context.report(0.9);
  result.neighbors = kKrigingNeighbors;
  result.ballot = {result.fits[0].covariance.stretch};
  if (linearization) input.glm->response.family = linearization->family();
  context.together([&] { result.readout = readOut(problem, study->layout, result.fits, input.questions, context); },
                   [&] { result.baseline = fitBaseline(*problem, study->layout, input.glm, context); });
  return result;
}

}  // namespace scvc
