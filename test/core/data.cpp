#include "data.h"

#include <set>

namespace scvc::checks {
namespace {

// Every coefficient is 1, except that the last varying one is 4 where `jumps`.
void addSite(Data& data, gwr::Place place, int rows, bool jumps, Draws& draws) {
  ProblemInput& input = data.input;
  for (int j = 0; j < input.basisSize; ++j) {
    input.basis.push_back(j == 0 ? 1 : j < 3 ? place[j - 1] : std::cos(j * place[0] + (j % 5) * place[1]) / 2);
  }
  for (int row = 0; row < rows; ++row) {
    double y = 0.1 * draws.centred();
    for (int k = 0; k < input.terms + input.globals; ++k) {
      const double x = k == 0 ? 1 : std::copysign(0.5 + draws.uniform(), draws.centred());
      input.values.push_back(x);
      y += x * (jumps && k == input.terms - 1 ? 4 : 1);
    }
    input.values.push_back(y);
    data.siteOfRow.push_back(data.sites());
  }
  data.places.push_back(place);
  input.mass.push_back(rows);
  input.observations += rows;
  input.rowStart.push_back(data.rows());
}

Data emptyData(int terms, int globals, int basisSize) {
  return {{terms, globals, basisSize, 0, {0}, {}, {}, {}, {}}, {}, {}};
}

}  // namespace

Matrix Data::response() const {
  Matrix y(rows(), 1);
  for (int row = 0; row < rows(); ++row) y(row) = value(row, input.terms + input.globals);
  return y;
}

std::shared_ptr<const Problem> Data::problem() const {
  return std::make_shared<const Problem>(
      Observations{input.terms, input.globals, input.rowStart, input.values, std::vector<double>(rows(), 1)},
      std::make_shared<const Matrix>(Matrix::Map(input.basis.data(), input.basisSize, sites())), input.tree, Context());
}

gwr::Sample Data::sample(bool sphere, const Context& context) const {
  return {std::make_shared<const gwr::SiteTree>(places, input.mass, sphere, context),
          {input.terms, input.globals, input.rowStart, input.values},
          context};
}

Matrix Data::design(const Partition& partition, int labels) const {
  const int varying = labels * input.terms * input.basisSize;
  Matrix x = Matrix::Zero(rows(), varying + input.globals);
  for (int row = 0; row < rows(); ++row) {
    const int site = siteOfRow[row];
    for (int k = 0; k < input.terms; ++k) {
      const int first = (partition[k][site] * input.terms + k) * input.basisSize;
      for (int j = 0; j < input.basisSize; ++j) x(row, first + j) = value(row, k) * basis(site, j);
    }
    for (int g = 0; g < input.globals; ++g) x(row, varying + g) = value(row, input.terms + g);
  }
  return x;
}

SharedUnknowns Data::unknowns(const Partition& partition, int labels, const Ridge& ridge, double n) const {
  const int size = input.basisSize;
  const int varying = labels * input.terms * size;
  Matrix spread = Matrix::Zero(varying + input.globals, 2 * varying + input.globals);
  std::vector<double> penalty;
  const auto add = [&](int term, const std::set<int>& users, int functions, double level, double tilt, double bend) {
    for (int j = 0; j < functions; ++j) {
      for (const int label : users) spread((label * input.terms + term) * size + j, countOf(penalty)) = 1;
      penalty.push_back(j == 0 ? level : j < 3 ? tilt : bend);
    }
  };
  for (int k = 0; k < input.terms; ++k) {
    const std::set<int> used(partition[k].begin(), partition[k].end());
    add(k, used, size, ridge.level[k], ridge.tilt[k], 2 * n * ridge.smoothing[k] * n);
    if (used.size() == 1) continue;
    const Ridge::Departure& own = ridge.departures[k];
    for (const int label : used) add(k, {label}, std::min(size, ridge.departureSize), own.level, own.tilt, own.bend);
  }
  for (int g = 0; g < input.globals; ++g) {
    spread(varying + g, countOf(penalty)) = 1;
    penalty.push_back(0);
  }
  return {spread.leftCols(countOf(penalty)), Vector::Map(penalty.data(), countOf(penalty))};
}

Matrix Data::surfacesAt(const Partition& partition, const Matrix& coefficients) const {
  Matrix beta = Matrix::Zero(input.terms, sites());
  for (int site = 0; site < sites(); ++site) {
    for (int k = 0; k < input.terms; ++k) {
      const int first = (partition[k][site] * input.terms + k) * input.basisSize;
      for (int j = 0; j < input.basisSize; ++j) beta(k, site) += coefficients(first + j) * basis(site, j);
    }
  }
  return beta;
}

Data randomData(const Recipe& recipe, Draws& draws) {
  constexpr int kRows[] = {1, 1, 1, 1, 1, 2, 7, 0};
  Data data = emptyData(recipe.terms, recipe.globals, recipe.basisSize);
  for (int site = 0; site < recipe.sites; ++site) {
    const int rows = site == 0 ? 9 : kRows[draws.below(8)];
    addSite(data, {draws.uniform(), draws.uniform()}, rows, 2 * site > recipe.sites, draws);
    if (site == 0) continue;
    const int back = recipe.branching == Branching::star   ? site
                     : recipe.branching == Branching::path ? 1
                                                           : 1 + draws.below(std::min(site, 6));
    data.input.tree.insert(data.input.tree.end(), {site, site - back});
  }
  return data;
}

PlantedDisc::PlantedDisc(int side, const GridRecipe& recipe) : data(emptyData(2, recipe.globals, recipe.basisSize)) {
  Draws draws(1);
  Graph& graph = refinement.graph;
  for (int site = 0; site < side * side; ++site) {
    const int column = site % side;
    const int row = site / side;
    gwr::Place place{column / (side - 1.0), row / (side - 1.0)};
    for (int a = 0; a < 2 && recipe.jitter > 0; ++a) place[a] += recipe.jitter * draws.centred() / (side - 1);
    inside.push_back(std::hypot(place[0] - 0.6, place[1] - 0.5) < 0.32 ? 1 : 0);
    addSite(data, place, recipe.rows[site % countOf(recipe.rows)], inside.back() == 1, draws);
    refinement.points.push_back({place[0], place[1], 0});
    if (column > 0) graph.pairs.insert(graph.pairs.end(), {site, site - 1});
    if (row > 0) graph.pairs.insert(graph.pairs.end(), {site, site - side});
    if (site > 0) data.input.tree.insert(data.input.tree.end(), {site, column > 0 ? site - 1 : site - side});
  }
  graph.lengths.assign(graph.pairs.size() / 2, 1);
  refinement.start = {fixedIterations(2, 0.05, 10), {1, 1}};
  refinement.surfaces = {{1e-3, 1e-3}, {1e-5, 1e-5}, {1, 1}, {}, {}};
  refinement.resamples = 2;
  refinement.leastMass = 4;
  refinement.mostClusters = 10;
}

AdmmSettings fixedIterations(int terms, double lambda, int iterations) {
  AdmmSettings settings;
  for (int k = 0; k < terms; ++k) settings.lambda.push_back(lambda * (1 + k));
  settings.maxIterations = iterations;
  settings.clusterLimit.assign(terms, HUGE_VAL);
  return settings;
}

}  // namespace scvc::checks
