#include "moves/sampler.h"

#include <set>

#include "algebra.h"
#include "check.h"
#include "field_case.h"

namespace scvc::checks {
namespace {

// A site may take a neighbour's cluster, if some neighbour shares its own. A move in several terms at once is a series
// of those, so each term's states are reached on their own.
std::vector<Labels> reachableFrom(const Labels& start, const Neighborhood& graph) {
  std::vector<Labels> states{start};
  std::set<Labels> seen{start};
  for (std::size_t head = 0; head < states.size(); ++head) {
    for (int site = 0; site < graph.sites(); ++site) {
      Labels next = states[head];
      std::set<int> around;
      graph.forEachNeighbor(site, [&](int other, double) { around.insert(next[other]); });
      if (around.count(next[site]) == 0) continue;
      for (const int label : around) {
        next[site] = label;
        if (seen.insert(next).second) states.push_back(next);
      }
    }
  }
  return states;
}

// One term's states, and what each adds to the energy apart from the other term.
struct TermStates {
  TermStates(const FieldCase& example, const Trial& trial, const DenseFit& fit, const Matrix& q, int term)
      : states(reachableFrom(trial.partition()[term], *example.study->graph)),
        surfaces(fit.labels, example.problem().sites()),
        shifts(q.rows(), countOf(states)) {
    for (int label = 0; label < fit.labels; ++label) {
      const Partition everywhere(2, Labels(surfaces.cols(), label));
      surfaces.row(label) = example.disc.data.surfacesAt(everywhere, fit.solution).row(term);
    }
    for (int s = 0; s < countOf(states); ++s) {
      Matrix change = Matrix::Zero(2, surfaces.cols());
      for (int site = 0; site < surfaces.cols(); ++site)
        change(term, site) = surfaces(states[s][site], site) - surfaces(states[0][site], site);
      const Matrix shift = shifts.col(s) = example.means(change);
      energies.push_back(sandwich(shift, q, shift - 2 * fit.residuals)(0) +
                         example.settings.moveEdgeCost * example.cutWeight({states[s]}));
    }
  }

  std::vector<Labels> states;
  Matrix surfaces;  // labels × sites
  Matrix shifts;    // of the observed rows' means: rows × states
  std::vector<double> energies;
};

// The cuts that one draw is expected to make.
Cuts enumerateCuts(const FieldCase& example, const Trial& trial) {
  Matrix q = example.precision(trial);
  const DenseFit fit = example.fit(trial.partition(), trial.ridge(), q);
  q /= fit.squares / countOf(example.rows.sites);
  const TermStates terms[] = {{example, trial, fit, q, 0}, {example, trial, fit, q, 1}};
  Matrix chances = sandwich(terms[0].shifts, q, terms[1].shifts);
  for (int j = 0; j < chances.cols(); ++j) {
    for (int i = 0; i < chances.rows(); ++i)
      chances(i, j) = std::exp(-(terms[0].energies[i] + terms[1].energies[j] + 2 * chances(i, j)) / 2);
  }
  chances /= chances.sum();
  const Vector margins[] = {chances.rowwise().sum(), chances.colwise().sum().transpose()};

  const Matrix zeros = Matrix::Zero(trial.problem().terms(), example.study->graph->edges());
  Cuts cuts{0, zeros, zeros};
  const std::vector<int>& pairs = example.study->graph->pairs();
  for (int k = 0; k < 2; ++k) {
    for (int s = 0; s < countOf(terms[k].states); ++s) {
      for (int e = 0; e < cuts.count.cols(); ++e) {
        const int a = pairs[2 * e];
        const int b = pairs[2 * e + 1];
        const int from = terms[k].states[s][a];
        const int to = terms[k].states[s][b];
        if (from == to) continue;
        const Matrix& f = terms[k].surfaces;
        cuts.count(k, e) += margins[k][s];
        cuts.jump(k, e) += margins[k][s] * (f(to, a) + f(to, b) - f(from, a) - f(from, b)) / 2;
      }
    }
  }
  return cuts;
}

}  // namespace

void checkSampler() {
  constexpr int kSweeps = 100000;
  constexpr double kTolerance = 0.015;
  const Labels whole(9);
  const Labels columns{0, 0, 1, 0, 0, 1, 0, 1, 1};
  const Labels rows{0, 0, 0, 0, 1, 1, 1, 1, 1};
  const Labels thirds{0, 0, 1, 0, 2, 1, 2, 2, 1};
  const GridRecipe single{0, 3, {1}, 0.3};
  const GridRecipe repeated{1, 3, {1, 4, 2, 1, 2, 3, 0}, 0.3};
  const std::pair<GridRecipe, Partition> cases[] = {
      {single, {columns, whole}}, {repeated, {whole, thirds}}, {single, {rows, columns}}, {repeated, {rows, columns}}};
  Draws draws(17);
  Random random(1);
  for (const auto& [recipe, start] : cases) {
    FieldCase example(3, recipe);
    example.settings.moveEdgeCost = 0.9;
    example.covariance.components[2] = {1, 0.5, 0.1, 0.5};  // A strong, short field ties a site's rows together.
    Trial trial = example.trial(start, example.randomTails(draws));
    // Surfaces that fit loosely leave every site in doubt.
    trial.setRidge({{0, 0}, {0.5, 0.5}, {0.5, 0.5}, 1e-10, {}, {{0.5, 0.5, 0}, {0.5, 0.5, 0}}});
    const Cuts exact = enumerateCuts(example, trial);
    for (int k = 0; k < 2; ++k) {
      const auto shares = exact.count.row(k).array();
      expect(start[k] == whole || (shares > 0.1 && shares < 0.9).count() >= 6, "edges that are in doubt");
    }
    const Cuts counted = countCuts(trial, kSweeps, random);
    expect(counted.partitions == kSweeps, "a partition for each sweep");
    const double unit = exact.jump.cwiseAbs().maxCoeff();
    expectNear(counted.count / kSweeps, exact.count, kTolerance, "the share of the sweeps that cut an edge");
    expectNear(counted.jump / kSweeps / unit, exact.jump / unit, 3 * kTolerance, "an edge's mean jump");
  }
}

}  // namespace scvc::checks
