#pragma once

#include "scc/face.h"

namespace scvc::scc {

// Minimises loss + Σ weight · |jump| over the jumps of every term along every edge of the tree, by an active set.
// An edge's multiplier is the sum of the loss's gradient over the subtree below it. The solution is optimal when that
// is −weight · sign(jump) on each cut edge and within ± weight on each fused one, and only that test ends a solve.
class FusedLasso {
 public:
  // `jumps` is p × nodes, with the coefficients themselves at the root.
  FusedLasso(const TreeQuadratic& loss, Matrix jumps, Vector gamma);

  // From the present solution. `weights` is p × nodes, and zero at the root. The conditions are met to a share of
  // each term's `lambda`. Returns false if it gave up.
  bool solve(const Matrix& weights, const Vector& lambda, const Context& context);

  const Matrix& jumps() const { return jumps_; }
  const Matrix& beta() const { return beta_; }
  const Vector& gamma() const { return gamma_; }
  const Matrix& multipliers() const { return multipliers_; }
  int iterations() const { return iterations_; }

 private:
  template <int kTerms>
  void differentiate(const Context& context);
  bool chooseEntrants(const Matrix& weights);
  template <int kTerms>
  void contract(const Matrix& weights, const Context& context);
  void accept();

  const TreeQuadratic& loss_;
  Matrix jumps_;
  Vector gamma_;
  Matrix beta_;         // p × nodes
  Matrix gradient_;     // p × nodes
  Matrix multipliers_;  // p × nodes
  Vector sharedGradient_;
  double rounding_ = 0;       // of a multiplier
  Vector tolerances_;         // by term
  std::vector<char> enters_;  // p × nodes: the fused edges to be cut next
  std::vector<int> group_;    // by node: scratch
  std::vector<int> topOf_;    // by cell: its node nearest the root
  Face face_;
  int iterations_ = 0;
};

}  // namespace scvc::scc
