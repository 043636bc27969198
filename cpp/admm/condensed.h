#pragma once

#include "admm/dissection.h"
#include "admm/solver.h"

// Woodbury's identity eliminates each piece. What is left couples only the separators and γ, and forms a tree of dense
// blocks, which factors without fill. Everything is scaled by 1/θ.
namespace scvc {

class CondensedSolver final : public Solver {
 public:
  CondensedSolver(std::shared_ptr<const Problem> data, int pieceRows, Factoring chosen, const Context& context)
      : problem(std::move(data)),
        factoring(chosen),
        redundant(redundantColumns(*problem, context)),
        dissection(*problem, pieceRows, context) {}

  std::shared_ptr<const Factor> factor(const std::vector<double>& smoothing, double theta,
                                       const Context& context) const override;

  std::shared_ptr<const Problem> problem;
  Factoring factoring;
  std::vector<int> redundant;
  Dissection dissection;
};

class CondensedFactor final : public Factor {
 public:
  CondensedFactor(std::shared_ptr<const CondensedSolver> solver, std::vector<double> ridge, double theta,
                  const Context& context);

  std::unique_ptr<Iteration> start(std::vector<Shrinkage> rules, const Context& context) const override;

  const Dissection& dissection() const { return solver_->dissection; }
  PieceView view(int piece) const;

  // A separator's unknowns are its pL coefficients, followed by a copy of γ. Only the root solves for γ.
  int columns() const { return dissection().shape.terms * dissection().shape.basisSize; }
  int unknowns() const { return columns() + dissection().shape.globals; }
  int solvedAt(int separator) const { return separator == 0 ? unknowns() : columns(); }

  // With S the separator's Schur complement and C its coupling to the parent's unknowns, all packed:
  const double* inverse(int separator) const { return packed_.data() + inverseAt_[separator]; }    // S⁻¹ = TᵀT
  const double* coupling(int separator) const { return packed_.data() + couplingAt_[separator]; }  // S⁻¹C
  // Its own rows' share of the right-hand side.
  auto dataForce(int separator) const { return dataForces_.col(separator); }

 private:
  void allocate();
  Matrix respond(const Piece& piece, int columnClass);
  Matrix eliminatePiece(int index);
  Matrix frontOf(int index, std::vector<Matrix>& updates);
  void eliminateSeparator(int index, const Matrix& front, Matrix& update);
  void store(int index, const Matrix& inverse, const Matrix& whitened);

  std::shared_ptr<const CondensedSolver> solver_;
  std::vector<double> ridge_;
  std::vector<Response> responses_;
  Buffer packed_;
  std::vector<std::size_t> kernelAt_;
  std::vector<std::size_t> inverseAt_;
  std::vector<std::size_t> couplingAt_;
  Matrix dataForces_;
};

}  // namespace scvc
