#pragma once

#include <cstdint>
#include <vector>

#include "support/context.h"

namespace scvc {

// Minimises, over x ∈ {0, 1}ⁿ, Σ costᵢ xᵢ + Σ capacityᵢⱼ [xᵢ ≠ xⱼ], by Goldberg and Tarjan's maximum flow: each node's
// excess is pushed downhill towards the deficits. Costs are integers, so the result is exact, and has the fewest ones
// of any minimum. One object serves many cuts, and keeps its memory.
class MinCut {
 public:
  using Cost = std::int64_t;

  void reset(int size);
  void addCost(int node, Cost cost) { excess_[node] -= cost; }
  void addEdge(int from, int to, Cost capacity) {
    if (capacity > 0) edges_.push_back({from, to, capacity});
  }

  std::vector<bool> solve(const Context& context);

 private:
  struct Edge {
    int from, to;
    Cost capacity;
  };
  struct Arc {
    int to;
    int reverse;
    Cost room;
  };

  void layOutArcs();
  void measureHeights();
  int discharge(int node);
  std::vector<bool> reachedFromExcess();

  std::vector<Cost> excess_;
  std::vector<Edge> edges_;
  std::vector<int> firstArc_;
  std::vector<Arc> arcs_;
  std::vector<int> height_;  // at most the number of steps to a deficit
  std::vector<int> order_;   // of a breadth-first search
  std::vector<int> active_;  // the nodes with an excess that may reach a deficit
};

}  // namespace scvc
