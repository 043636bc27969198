#pragma once

#include <random>

#include "admm/admm.h"
#include "estimator/default_fit.h"
#include "gwr/gwr.h"

// Seeded problems for the checks.
namespace scvc::checks {

// The standard's distributions differ between libraries; its engines do not.
class Draws {
 public:
  explicit Draws(int seed) : engine_(seed) {}

  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  double centred() { return 2 * uniform() - 1; }
  int below(int bound) { return static_cast<int>(engine_() % bound); }

 private:
  std::mt19937_64 engine_;
};

enum class Branching { random, path, star };

struct Recipe {
  int sites;
  int terms;
  int globals;
  int basisSize;
  Branching branching = Branching::random;
};

// Rows of weight 1.
struct ProblemInput {
  int terms;
  int globals;
  int basisSize;
  double observations;
  std::vector<int> rowStart;
  std::vector<double> mass;
  std::vector<double> basis;
  std::vector<double> values;
  std::vector<int> tree;
};

// The unknowns of a design whose clusters share a surface in each term, and depart from it.
struct SharedUnknowns {
  Matrix spread;   // takes them to the design's coefficients
  Vector penalty;  // the diagonal of P
};

struct Data {
  ProblemInput input;
  std::vector<gwr::Place> places;
  std::vector<int> siteOfRow;

  int rows() const { return countOf(siteOfRow); }
  int sites() const { return countOf(places); }
  // Of (x, w, y).
  double value(int row, int column) const { return input.values[row * (input.terms + input.globals + 1) + column]; }
  double basis(int site, int column) const { return input.basis[site * input.basisSize + column]; }
  Matrix response() const;
  std::shared_ptr<const Problem> problem() const;
  gwr::Sample sample(bool sphere, const Context& context) const;

  // The design with L columns for each label of each term, label by label, and then the global columns.
  Matrix design(const Partition& partition, int labels) const;
  // For that design, and n rows of positive weight.
  SharedUnknowns unknowns(const Partition& partition, int labels, const Ridge& ridge, double n) const;
  // p × sites, from coefficients for that design.
  Matrix surfacesAt(const Partition& partition, const Matrix& coefficients) const;
};

// Scattered sites, some with several rows and some with none. Each site's parent in the tree comes before it.
Data randomData(const Recipe& recipe, Draws& draws);

struct GridRecipe {
  int globals = 0;
  int basisSize = 6;
  std::vector<int> rows{2};  // of the sites, in turn
  double jitter = 0;         // in steps of the grid
};

// A square grid whose slope jumps inside a disc, which the tree crosses many times.
struct PlantedDisc {
  explicit PlantedDisc(int side, const GridRecipe& recipe = {});

  Data data;
  Labels inside;
  DefaultInput refinement;
};

AdmmSettings fixedIterations(int terms, double lambda, int iterations);

}  // namespace scvc::checks
