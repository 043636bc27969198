#include "refine/min_cut.h"

#include <climits>
#include <numeric>

namespace scvc {

void MinCut::push(int arc, Cost flow) {
  arcs_[arc].room -= flow;
  arcs_[arcs_[arc].reverse].room += flow;
}

void MinCut::activate(int node) {
  if (!nodes_[node].active) active_.push_back(node);
  nodes_[node].active = true;
}

// Flow between neighbours needs no tree, and is most of it.
void MinCut::layOutArcs() {
  for (const Edge& edge : edges_) {
    ++firstArc_[edge.from];
    ++firstArc_[edge.to];
  }
  std::partial_sum(firstArc_.begin(), firstArc_.end(), firstArc_.begin());
  arcs_.resize(2 * edges_.size());
  for (const auto& [from, to, forward, backward] : edges_) {
    Cost& first = nodes_[from].excess;
    Cost& second = nodes_[to].excess;
    const Cost flow = std::max<Cost>(0, std::min({first, -second, forward})) -
                      std::max<Cost>(0, std::min({-first, second, backward}));
    first -= flow;
    second += flow;
    const int there = --firstArc_[from];
    const int back = --firstArc_[to];
    arcs_[there] = {to, back, forward - flow};
    arcs_[back] = {from, there, backward + flow};
  }
}

// Takes the node's free neighbours into its tree. Returns an arc from a source's tree to a sink's, or −1.
int MinCut::grow(int node) {
  const Node& here = nodes_[node];
  for (int a = firstArc_[node]; a < firstArc_[node + 1]; ++a) {
    const int toParent = arcs_[a].reverse;
    const int arc = here.sink ? toParent : a;
    if (arcs_[arc].room == 0) continue;
    Node& other = nodes_[arcs_[a].to];
    if (other.parent == kFree) {
      activate(arcs_[a].to);
    } else if (other.sink != here.sink) {
      return arc;
    } else if (other.checked > here.checked || other.depth <= here.depth) {
      continue;
    }
    other = {other.excess, toParent, here.depth + 1, here.checked, here.sink, other.active};
  }
  return -1;
}

// Sends all it can from root to root. A node whose way to its root is then full becomes an orphan.
void MinCut::augment(int bridge) {
  const std::array<int, 2> ends{arcs_[arcs_[bridge].reverse].to, arcs_[bridge].to};
  Cost flow = arcs_[bridge].room;
  for (int node : ends) {
    for (; nodes_[node].parent != kRoot; node = arcs_[nodes_[node].parent].to) {
      flow = std::min(flow, arcs_[carrier(nodes_[node].sink, nodes_[node].parent)].room);
    }
    flow = std::min(flow, std::abs(nodes_[node].excess));
  }
  push(bridge, flow);
  const auto orphan = [&](int node) {
    nodes_[node].parent = kOrphan;
    orphans_.push_back(node);
  };
  for (int node : ends) {
    while (nodes_[node].parent != kRoot) {
      const int toParent = nodes_[node].parent;
      const int arc = carrier(nodes_[node].sink, toParent);
      push(arc, flow);
      if (arcs_[arc].room == 0) orphan(node);
      node = arcs_[toParent].to;
    }
    nodes_[node].excess += nodes_[node].sink ? flow : -flow;
    if (nodes_[node].excess == 0) orphan(node);
  }
}

// INT_MAX under an orphan. The depths on the way are kept for the next orphans.
int MinCut::rootedDepth(int node) {
  int steps = 0;
  int top = node;
  for (; nodes_[top].checked != augmentations_ && nodes_[top].parent >= 0; ++steps) top = arcs_[nodes_[top].parent].to;
  if (nodes_[top].parent == kOrphan) return INT_MAX;
  if (nodes_[top].parent == kRoot) nodes_[top].depth = 1;
  nodes_[top].checked = augmentations_;
  const int depth = nodes_[top].depth + steps;
  for (int left = depth; node != top; node = arcs_[nodes_[node].parent].to) {
    nodes_[node].checked = augmentations_;
    nodes_[node].depth = left--;
  }
  return depth;
}

// Gives it the shallowest parent in its own tree, or else frees it and orphans its children.
void MinCut::adopt(int orphan) {
  Node& here = nodes_[orphan];
  const auto inTree = [&](int node) { return nodes_[node].parent != kFree && nodes_[node].sink == here.sink; };
  int best = kFree;
  int least = INT_MAX;
  for (int a = firstArc_[orphan]; a < firstArc_[orphan + 1]; ++a) {
    if (arcs_[carrier(here.sink, a)].room == 0 || !inTree(arcs_[a].to)) continue;
    const int depth = rootedDepth(arcs_[a].to);
    if (depth >= least) continue;
    least = depth;
    best = a;
  }
  here.parent = best;
  if (best != kFree) {
    here.depth = least + 1;
    here.checked = augmentations_;
    return;
  }
  for (int a = firstArc_[orphan]; a < firstArc_[orphan + 1]; ++a) {
    const int other = arcs_[a].to;
    if (!inTree(other)) continue;
    if (arcs_[carrier(here.sink, a)].room > 0) activate(other);
    if (nodes_[other].parent < 0 || arcs_[nodes_[other].parent].to != orphan) continue;
    nodes_[other].parent = kOrphan;
    orphans_.push_back(other);
  }
}

std::vector<bool> MinCut::solve(const Context& context) {
  layOutArcs();
  for (int node = 0; node < countOf(nodes_); ++node) {
    if (nodes_[node].excess == 0) continue;
    nodes_[node].parent = kRoot;
    nodes_[node].sink = nodes_[node].excess < 0;
    activate(node);
  }
  while (!active_.empty()) {
    const int node = active_.front();
    const int bridge = nodes_[node].parent == kFree ? -1 : grow(node);
    if (bridge < 0) {
      nodes_[node].active = false;
      active_.pop_front();
      continue;
    }
    if (++augmentations_ % 1024 == 0) context.checkpoint();
    augment(bridge);
    std::reverse(orphans_.begin(), orphans_.end());  // Those nearest the root go first.
    for (std::size_t next = 0; next < orphans_.size(); ++next) adopt(orphans_[next]);
    orphans_.clear();
  }
  std::vector<bool> ones(nodes_.size());
  for (int node = 0; node < countOf(nodes_); ++node) ones[node] = nodes_[node].parent != kFree && !nodes_[node].sink;
  return ones;
}

}  // namespace scvc
