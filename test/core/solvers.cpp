#include <numeric>

#include "algebra.h"
#include "check.h"
#include "data.h"

namespace scvc::checks {
namespace {

// The paper's ADMM, with Π and the tree's difference matrix D written out. Returns β.
Matrix denseAdmm(const Data& data, const AdmmSettings& settings, const std::vector<double>& smoothing, double theta) {
  const ProblemInput& input = data.input;
  const int size = input.basisSize;
  const int d = input.terms * size;
  Labels own(data.sites());
  std::iota(own.begin(), own.end(), 0);
  const Partition partition(input.terms, own);
  const Matrix z = data.design(partition, data.sites());
  Matrix difference = Matrix::Zero((data.sites() - 1) * d, z.cols());
  for (int i = 0; i < difference.rows(); ++i) {
    difference(i, input.tree[i / d * 2] * d + i % d) = 1;
    difference(i, input.tree[i / d * 2 + 1] * d + i % d) = -1;
  }
  Matrix pi = crossProduct(z, z) / input.observations + theta * crossProduct(difference, difference);
  for (int i = 0; i < data.sites() * d; ++i) {
    if (i % size >= 3) pi(i, i) += 2 * smoothing[i % d / size] * input.mass[i / d];
  }
  const Matrix inverse = inverseOf(pi);
  const Matrix dataForce = crossProduct(z, data.response()) / input.observations;

  Matrix eta = Matrix::Zero(difference.rows(), 1);
  Matrix multiplier = eta;
  Matrix a;
  for (int iteration = 0; iteration < settings.maxIterations; ++iteration) {
    a = crossProduct(inverse, dataForce + crossProduct(difference, theta * eta - multiplier));
    const Matrix delta = times(difference, a) + multiplier / theta;
    for (int first = 0; first < delta.rows(); first += size) {
      const Shrinkage rule = shrinkageOf(settings.penalty, settings.lambda[first % d / size], settings.gamma, theta);
      double squares = 0;
      for (int j = first; j < first + size; ++j) squares += delta(j) * delta(j);
      for (int j = first; j < first + size; ++j) eta(j) = shrinkFactor(rule, squares) * delta(j);
    }
    multiplier = theta * (delta - eta);
  }
  return data.surfacesAt(partition, a);
}

Surfaces solveWith(const std::shared_ptr<const Solver>& solver, const AdmmSettings& settings,
                   const std::vector<double>& smoothing, double theta) {
  Context context;
  return runAdmm(*solver->factor(smoothing, theta, context), settings, context).surfaces;
}

}  // namespace

void checkSolversAgainstDenseAlgebra() {
  Draws draws(2);
  const std::pair<Recipe, Penalty> cases[] = {{{12, 2, 1, 5}, Penalty::scad},
                                              {{16, 1, 0, 7, Branching::path}, Penalty::mcp},
                                              {{20, 3, 2, 1, Branching::star}, Penalty::lasso}};
  const Context context;
  for (const auto& [recipe, penalty] : cases) {
    const Data data = randomData(recipe, draws);
    AdmmSettings settings = fixedIterations(recipe.terms, 0.05, 25);
    settings.penalty = penalty;
    std::vector<double> smoothing(recipe.terms);
    for (double& value : smoothing) value = 0.01 * draws.uniform();
    const double theta = 0.5 + draws.uniform();
    const Matrix reference = denseAdmm(data, settings, smoothing, theta);
    for (const auto& solver : {fullSolver(data.problem(), context), condensedSolver(data.problem(), context, 4)}) {
      expectNear(solveWith(solver, settings, smoothing, theta).beta, reference, 1e-8, "the coefficients");
    }
  }
}

void checkCondensedAgainstFull() {
  Draws draws(3);
  // The basis sizes fall on each side of every register's width.
  const Recipe recipes[] = {{1, 1, 0, 1},
                            {2, 2, 1, 3},
                            {150, 2, 0, 8},
                            {90, 1, 3, 9, Branching::path},
                            {60, 3, 1, 4, Branching::star},
                            {50, 6, 2, 3},
                            {120, 4, 0, 1},
                            {40, 2, 1, 19},
                            {30, 1, 0, 43},
                            {14, 1, 1, 70}};
  const Context context;
  int cuts = 0;
  for (const Recipe& recipe : recipes) {
    const auto problem = randomData(recipe, draws).problem();
    const AdmmSettings settings = fixedIterations(recipe.terms, 0.01, 15);
    const std::vector<double> smoothing(recipe.terms, 1e-3);
    const Surfaces full = solveWith(fullSolver(problem, context), settings, smoothing, 0.7);
    cuts += labelCount(full.partition.back()) - 1;
    for (const int pieceRows : {0, 1, 5, 23, 1000}) {
      const auto by = [&](Factoring factoring) {
        return solveWith(condensedSolver(problem, context, pieceRows, factoring), settings, smoothing, 0.7);
      };
      const Surfaces condensed = by(Factoring::cholmod);
      const Surfaces dense = by(Factoring::dense);
      expectNear(dense.beta, condensed.beta, 1e-8, "the coefficients by either factor");
      expectNear(dense.gamma, condensed.gamma, 1e-8, "the global coefficients by either factor");
      expect(dense.partition == condensed.partition, "the same clusters by either factor");
      expectNear(condensed.beta, full.beta, 1e-7, "the coefficients");
      expectNear(condensed.gamma, full.gamma, 1e-7, "the global coefficients");
      expect(condensed.partition == full.partition, "the same clusters");
    }
  }
  expect(cuts > 10, "problems in which edges open");
}

}  // namespace scvc::checks
