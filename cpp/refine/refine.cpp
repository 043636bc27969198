#include "refine/refine.h"

#include "refine/descent.h"

namespace scvc {
namespace {

// Chosen on the simulated shapes and the field data of docs/accuracy.md. Higher costs merge away faint true regions;
// lower ones fit noise.
constexpr double kBorderCost = 0.33;
constexpr double kPlaceCost = 3;
constexpr double kLeastMass = 8;
constexpr double kLevelVariance = 0.7;
constexpr double kNegligible = 1e-2;

using Chains = std::vector<std::optional<Chain>>;

void validate(const Problem& problem, const RefineInput& input) {
  const int p = problem.terms();
  require(countOf(input.leastSmoothing) == p && countOf(input.mostSmoothing) == p && input.mostClusters >= 1,
          "bounds for each term");
  require(input.inflation == 0 || (input.inflation >= 1 && input.inflation <= 100 && input.starts.size() == 1),
          "an inflation of 0, or one start");
  for (int k = 0; k < p; ++k)
    require(input.leastSmoothing[k] >= 0 && input.leastSmoothing[k] <= input.mostSmoothing[k], "ordered bounds");
  for (const Partition& start : input.starts) {
    require(countOf(start) == p, "labels for each term");
    for (const Labels& labels : start)
      require(countOf(labels) == problem.sites() && allWithin(labels, 0, problem.sites() - 1), "a label for each site");
  }
}

// Sets the weak prior from one smooth surface a term, so that it suits covariates far from zero as well.
Ridge startingRidge(const std::shared_ptr<const Problem>& problem, const RefineInput& input, Rules& rules) {
  const int p = problem->terms();
  const double responseSquare = std::max(problem->meanSquare(problem->width() - 1), 1e-100);
  rules.leastSquares = 1e-12 * responseSquare * problem->observations();
  Ridge ridge{input.smoothing, std::vector<double>(p), kNegligible};
  const Trial plain(problem, rules, Partition(p, Labels(problem->sites())), ridge);
  for (int k = 0; k < p; ++k) {
    const double fitted = plain.surfaces().beta.row(k).squaredNorm() / problem->sites();
    rules.levelVariance.push_back(kLevelVariance *
                                  (fitted + responseSquare / std::max(problem->meanSquare(k), 1e-100)));
    ridge.plane[k] = plain.variance() / rules.levelVariance[k];
  }
  return ridge;
}

void inflate(Rules& rules, double inflation) {
  rules.borderCost *= inflation;
  rules.placeCost *= std::sqrt(inflation);
}

int leaderOf(const Chains& chains) {
  int leader = 0;
  for (int i = 1; i < countOf(chains); ++i) leader = chains[i]->beats(*chains[leader]) ? i : leader;
  return leader;
}

Refinement conclude(const Chain& chain, double inflation, int start) {
  Trial best = chain.best();
  retune(best, 8);
  Refinement result{best.partition(), best.ridge(), best.score(), inflation, start, chain.trace()};
  for (Labels& labels : result.partition) labels = bySize(labels);
  return result;
}

}  // namespace

Refinement refine(const std::shared_ptr<const Problem>& problem, const RefineInput& input, Context& context) {
  validate(*problem, input);
  const Neighborhood graph(*problem, input.pairs, input.lengths);
  Rules rules{graph,
              context,
              kBorderCost,
              kPlaceCost,
              kLeastMass,
              input.mostClusters,
              0,
              input.leastSmoothing,
              input.mostSmoothing,
              {}};
  const Ridge ridge = startingRidge(problem, input, rules);
  if (input.inflation > 0) {
    inflate(rules, input.inflation);
    return conclude(Chain(Trial(problem, rules, input.starts[0], ridge), 0), input.inflation, 0);
  }

  // Each start explores briefly. The leader then tries the others' borders, and explores on.
  const double budget = 3e9 + 1.5e5 * problem->sites() * problem->terms();
  std::vector<Partition> starts = input.starts;
  starts.emplace_back(problem->terms(), Labels(problem->sites()));
  Chains chains(starts.size());
  std::atomic<int> finished{0};
  context.parallelFor(countOf(starts), [&](int i, int) {
    chains[i].emplace(Trial(problem, rules, std::move(starts[i]), ridge), (input.seed << 8) + i);
    chains[i]->explore(1, 2, budget / 2, [](double) {});
    context.report(0.5 * ++finished / countOf(chains));
  });

  const double inflation = noiseInflation(chains[leaderOf(chains)]->best());
  if (inflation > 1) {
    inflate(rules, inflation);
    context.parallelFor(countOf(chains), [&](int i, int) { chains[i]->reconsider(); });
  }
  const int leader = leaderOf(chains);
  for (int i = 0; i < countOf(chains); ++i) {
    if (i != leader) chains[leader]->crossWith(*chains[i]);
  }
  chains[leader]->explore(2, 12, budget, [&](double done) { context.report(0.6 + 0.4 * done); });
  return conclude(*chains[leader], inflation, leader);
}

}  // namespace scvc
