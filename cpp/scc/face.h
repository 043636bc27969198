#pragma once

#include "scc/tree_quadratic.h"

namespace scvc::scc {

// One term's jump from a cell's parent to the cell. At the root it is the coefficient itself.
struct Cut {
  int cell;
  int term;
  double jump;       // before the step
  double slope;      // of the penalty: its weight times the sign that the jump must keep; 0 leaves the sign free
  double tolerance;  // a gradient under this counts as zero
  bool open = true;  // a closed cut's jump goes to zero
  double target = 0;
};

// Newton's step on one face of the lasso: the open cuts move freely under a linear penalty, and every other jump is
// zero. The cells are the pieces that all terms' cuts leave of the tree, so one sweep up and one down solve it.
class Face {
 public:
  // The loss's change under a step in each cell's coefficients and in γ, and the cuts in order of cell.
  TreeQuadratic cells;
  std::vector<Cut> cuts;
  double sharedTolerance = 0;

  // Sets each cut's target, and the step in γ. `damping` adds that share of the diagonal to every pivot.
  void solve(double damping, const Context& context);
  const Vector& sharedStep() const { return sharedStep_; }

  // The objective at the targets, less that before the step.
  double objectiveChange() const;

 private:
  template <int kTerms>
  void sweepUp(const Context& context);
  template <int kTerms>
  void sweepDown();
  void solveShared();
  double inversePivot(double pivot, double diagonal, double gradient, double tolerance);

  double damping_ = 0;
  bool unbounded_ = false;
  Matrix blocks_;       // the cells' blocks, as elimination changes them
  Matrix shared_;       // likewise
  Matrix diagonals_;    // p × cells: the diagonal before any cancellation, by which a pivot is judged
  Matrix multipliers_;  // (p + q + 1) × cuts: a jump's step is −(its column) · (the parent's step, γ's step, 1)
  Matrix steps_;        // p × cells
  Vector sharedStep_;
};

}  // namespace scvc::scc
