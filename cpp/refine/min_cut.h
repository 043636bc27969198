#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "support/context.h"

namespace scvc {

// Minimises, over x ∈ {0, 1}ⁿ, Σ costᵢ xᵢ + Σ capacityᵢⱼ xᵢ (1 − xⱼ), by Boykov and Kolmogorov's maximum flow: trees
// grow from the nodes with an excess and from those with a deficit, and flow passes wherever two of them meet. Costs
// are integers, so the result is exact, and has the fewest ones of any minimum.
class MinCut {
 public:
  using Cost = std::int64_t;

  explicit MinCut(int size) : nodes_(size), firstArc_(size + 1) {}

  void addCost(int node, Cost cost) { nodes_[node].excess -= cost; }
  // `forward` is paid when only `from` is 1, and `backward` when only `to` is.
  void addEdge(int from, int to, Cost forward, Cost backward) { edges_.push_back({from, to, forward, backward}); }

  std::vector<bool> solve(const Context& context);

 private:
  // In place of the arc to a parent.
  enum : int { kFree = -1, kRoot = -2, kOrphan = -3 };

  struct Node {
    Cost excess = 0;
    int parent = kFree;
    int depth = 1;
    int checked = 0;  // the augmentation after which its depth was last known
    bool sink = false;
    bool active = false;
  };
  struct Edge {
    int from, to;
    Cost forward, backward;
  };
  struct Arc {
    int to;
    int reverse;
    Cost room;
  };

  // Of an arc from a child to its parent and its reverse, the one along which that tree's flow runs.
  int carrier(bool sink, int toParent) const { return sink ? toParent : arcs_[toParent].reverse; }
  void push(int arc, Cost flow);
  void activate(int node);

  void layOutArcs();
  int grow(int node);
  void augment(int bridge);
  int rootedDepth(int node);
  void adopt(int orphan);

  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::vector<int> firstArc_;
  std::vector<Arc> arcs_;
  std::deque<int> active_;
  std::vector<int> orphans_;
  int augmentations_ = 0;
};

}  // namespace scvc
