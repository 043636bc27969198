#include "refine/min_cut.h"

namespace scvc {

void MinCut::addEdge(int from, int to, Cost forward, Cost backward) {
  arcs_.push_back({to, firstArc_[from], forward});
  firstArc_[from] = countOf(arcs_) - 1;
  arcs_.push_back({from, firstArc_[to], backward});
  firstArc_[to] = countOf(arcs_) - 1;
}

// Breadth first from every node with excess. Returns whether a deficit can be reached.
bool MinCut::layer() {
  depth_.assign(excess_.size(), -1);
  trail_.clear();
  for (int node = 0; node < countOf(excess_); ++node) {
    if (excess_[node] <= 0) continue;
    depth_[node] = 0;
    trail_.push_back(node);
  }
  bool reached = false;
  for (std::size_t head = 0; head < trail_.size(); ++head) {
    const int node = trail_[head];
    reached = reached || excess_[node] < 0;
    for (int a = firstArc_[node]; a >= 0; a = arcs_[a].next) {
      if (arcs_[a].room == 0 || depth_[arcs_[a].to] >= 0) continue;
      depth_[arcs_[a].to] = depth_[node] + 1;
      trail_.push_back(arcs_[a].to);
    }
  }
  return reached;
}

// Sends the source's excess down the layers, one path at a time.
void MinCut::drain(int source) {
  trail_.clear();
  while (excess_[source] > 0) {
    const int node = trail_.empty() ? source : arcs_[trail_.back()].to;
    if (excess_[node] < 0) {
      Cost flow = std::min(excess_[source], -excess_[node]);
      for (const int a : trail_) flow = std::min(flow, arcs_[a].room);
      for (const int a : trail_) {
        arcs_[a].room -= flow;
        arcs_[a ^ 1].room += flow;
      }
      excess_[source] -= flow;
      excess_[node] += flow;
      trail_.erase(std::find_if(trail_.begin(), trail_.end(), [&](int a) { return arcs_[a].room == 0; }), trail_.end());
      continue;
    }
    int& a = currentArc_[node];
    while (a >= 0 && (arcs_[a].room == 0 || depth_[arcs_[a].to] != depth_[node] + 1)) a = arcs_[a].next;
    if (a >= 0) {
      trail_.push_back(a);
    } else if (trail_.empty()) {
      return;
    } else {
      depth_[node] = -1;
      trail_.pop_back();
    }
  }
}

std::vector<bool> MinCut::solve(const Context& context) {
  while (layer()) {
    context.checkpoint();
    currentArc_ = firstArc_;
    for (int node = 0; node < countOf(excess_); ++node) drain(node);
  }
  std::vector<bool> ones(excess_.size());
  for (int node = 0; node < countOf(excess_); ++node) ones[node] = depth_[node] >= 0;
  return ones;
}

}  // namespace scvc
