#pragma once

#include <type_traits>
#include <vector>

#include "problem.h"

namespace scvc::scc {

// A convex quadratic in p coefficients at each node of a tree, and in q that all nodes share. Nodes interact only
// through those.
struct TreeQuadratic {
  int terms = 0;            // p
  int globals = 0;          // q
  std::vector<int> parent;  // parents come first; -1 at node 0
  Matrix blocks;            // (p + q + 1) p × nodes: for each term, its row of the Hessian and then its linear part
  Matrix shared;            // (q + 1) × q: the same for γ, without the columns of the nodes

  int nodes() const { return countOf(parent); }
  int width() const { return terms + globals + 1; }
};

// Calls body with p as a constant, so that the usual small models get unrolled loops, or with 0 for any other.
template <class Body>
void withFixedTerms(const TreeQuadratic& quadratic, const Body& body) {
  switch (quadratic.globals == 0 ? quadratic.terms : 0) {
    case 2:
      return body(std::integral_constant<int, 2>());
    case 3:
      return body(std::integral_constant<int, 3>());
    case 4:
      return body(std::integral_constant<int, 4>());
    default:
      return body(std::integral_constant<int, 0>());
  }
}

// RSS / 2n, with the sites in the tree's order, and with every column scaled to a mean square of 1 so that tolerances
// are plain numbers.
struct ScaledLoss {
  ScaledLoss(const Problem& problem, const Context& context);

  // One unit of a column's scaled coefficient, in the problem's units.
  double coefficientUnit(int column) const { return scales[scales.size() - 1] / scales[column]; }
  // The same for its gradient, and so for λ.
  double gradientUnit(int column) const { return scales[scales.size() - 1] * scales[column]; }

  Vector scales;  // of x, w and y
  TreeQuadratic quadratic;
};

}  // namespace scvc::scc
