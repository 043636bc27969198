#pragma once

#include <cstdint>
#include <vector>

#include "support/context.h"

namespace scvc {

// Minimises, over x ∈ {0, 1}ⁿ, Σ costᵢ xᵢ + Σ capacityᵢⱼ xᵢ (1 − xⱼ), by Dinic's maximum flow. Costs are integers, so
// the result is exact, and has the fewest ones of any minimum.
class MinCut {
 public:
  using Cost = std::int64_t;

  explicit MinCut(int size) : excess_(size), firstArc_(size, -1) {}

  void addCost(int node, Cost cost) { excess_[node] -= cost; }
  // `forward` is paid when only `from` is 1, and `backward` when only `to` is.
  void addEdge(int from, int to, Cost forward, Cost backward);

  std::vector<bool> solve(const Context& context);

 private:
  struct Arc {
    int to;
    int next;
    Cost room;
  };

  bool layer();
  void drain(int source);

  std::vector<Cost> excess_;
  std::vector<int> firstArc_;
  std::vector<Arc> arcs_;
  std::vector<int> depth_;
  std::vector<int> currentArc_;
  std::vector<int> trail_;
};

}  // namespace scvc
