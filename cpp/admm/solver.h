#pragma once

#include <memory>
#include <vector>

#include "problem.h"

// Solving Π a = ζ, where Π = ZᵀZ/n + θ (tree Laplacian ⊗ I) + 2ϱH, in three stages: analyse the tree once, factor for
// each ϱ and θ, iterate for each λ. The first two stages are immutable, so threads may share them.
namespace scvc {

// The result of one solve.
struct Coefficients {
  Matrix sites;  // pL × sites
  Vector gamma;
};

// The state (η, υ), from zero. The solve and the prox are one call, so that a solver may fuse them.
class Iteration {
 public:
  virtual ~Iteration() = default;

  // Solves for a, then updates η and υ. Fills whichever outputs are not null.
  virtual void step(const Context& context, Residuals* residuals, Coefficients* coefficients) = 0;

  // For each site, whether the term's η is non-zero on the edge to its parent.
  virtual std::vector<bool> jumps(int term) const = 0;
};

class Factor : public std::enable_shared_from_this<Factor> {
 public:
  Factor(std::shared_ptr<const Problem> problem, double theta) : problem_(std::move(problem)), theta_(theta) {}
  virtual ~Factor() = default;

  virtual std::unique_ptr<Iteration> start(std::vector<Shrinkage> rules, const Context& context) const = 0;

  const Problem& problem() const { return *problem_; }
  double theta() const { return theta_; }

 private:
  std::shared_ptr<const Problem> problem_;
  double theta_;
};

class Solver : public std::enable_shared_from_this<Solver> {
 public:
  virtual ~Solver() = default;

  virtual std::shared_ptr<const Factor> factor(const std::vector<double>& smoothing, double theta,
                                               const Context& context) const = 0;
};

// CHOLMOD on all of Π: the reference and the baseline.
std::shared_ptr<const Solver> fullSolver(std::shared_ptr<const Problem> problem, const Context& context);

// Who factors what is left of Π on the separators: CHOLMOD where that costs little, or always one of the two.
enum class Factoring { suitable, cholmod, dense };

// Eliminates most of the tree by its structure. `pieceRows` of 0 picks the fastest size.
std::shared_ptr<const Solver> condensedSolver(std::shared_ptr<const Problem> problem, const Context& context,
                                              int pieceRows = 0, Factoring factoring = Factoring::suitable);

// 2ϱₖ/θ: what a unit of mass adds to the diagonal of Π/θ on each term's penalised columns.
std::vector<double> ridgeOverTheta(const Problem& problem, const std::vector<double>& smoothing, double theta);

// The unpenalised columns (of the pL) that earlier ones span, as on a line of sites. Shifting such a column at all
// sites alike changes neither fit nor penalty, so tying it to zero at the root makes Π definite and changes no fit.
std::vector<int> redundantColumns(const Problem& problem, const Context& context);

// (pL + q + 1) × rows: each of the site's rows as (x ⊗ B, w, y).
Matrix expandRows(const Problem& problem, int site);

}  // namespace scvc
