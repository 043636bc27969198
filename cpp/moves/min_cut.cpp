#include "moves/min_cut.h"

#include <climits>
#include <numeric>

namespace scvc {
namespace {

constexpr int kCutOff = INT_MAX;  // the height of a node that can reach no deficit

}  // namespace

void MinCut::reset(int size) {
  excess_.assign(size, 0);
  firstArc_.assign(size + 1, 0);
  edges_.clear();
  height_.resize(size);
  order_.resize(size + 1);
}

// Flow between neighbours needs no search, and is most of it.
void MinCut::layOutArcs() {
  for (const Edge& edge : edges_) {
    ++firstArc_[edge.from];
    ++firstArc_[edge.to];
  }
  std::partial_sum(firstArc_.begin(), firstArc_.end(), firstArc_.begin());
  arcs_.resize(std::max(arcs_.size(), 2 * edges_.size()));
  for (const auto& [from, to, capacity] : edges_) {
    Cost& first = excess_[from];
    Cost& second = excess_[to];
    const Cost flow = std::max<Cost>(0, std::min({first, -second, capacity})) -
                      std::max<Cost>(0, std::min({-first, second, capacity}));
    first -= flow;
    second += flow;
    const int there = --firstArc_[from];
    const int back = --firstArc_[to];
    arcs_[there] = {to, back, capacity - flow};
    arcs_[back] = {from, there, capacity + flow};
  }
}

// Sets each height to the true number of steps, and lists the active nodes, the highest first.
void MinCut::measureHeights() {
  int count = 0;
  for (int node = 0; node < countOf(excess_); ++node) {
    order_[count] = node;
    count += static_cast<int>(excess_[node] < 0);
    height_[node] = excess_[node] < 0 ? 0 : kCutOff;
  }
  const int deficits = count;
  for (int head = 0; head < count; ++head) {
    const int node = order_[head];
    const int above = height_[node] + 1;
    for (int a = firstArc_[node], end = firstArc_[node + 1]; a < end; ++a) {
      const int other = order_[count] = arcs_[a].to;
      const int reached =
          static_cast<int>(height_[other] == kCutOff) & static_cast<int>(arcs_[arcs_[a].reverse].room > 0);
      count += reached;
      height_[other] = reached != 0 ? above : height_[other];
    }
  }
  active_.clear();
  for (int i = count - 1; i >= deficits; --i) {
    if (excess_[order_[i]] > 0) active_.push_back(order_[i]);
  }
}

// Pushes the node's excess to lower neighbours, and raises it whenever there are none. Returns how often it rose.
int MinCut::discharge(int node) {
  Cost left = excess_[node];
  int height = height_[node];
  int rises = 0;
  for (; left > 0 && height != kCutOff; ++rises) {
    int lowest = kCutOff;
    for (int a = firstArc_[node], end = firstArc_[node + 1]; a < end && left > 0; ++a) {
      Arc& arc = arcs_[a];
      const int there = arc.room > 0 ? height_[arc.to] : kCutOff;
      if (there >= height) {
        lowest = std::min(lowest, there);
        continue;
      }
      const Cost flow = std::min(left, arc.room);
      arc.room -= flow;
      arcs_[arc.reverse].room += flow;
      left -= flow;
      excess_[arc.to] += flow;
      if (excess_[arc.to] > 0 && excess_[arc.to] <= flow) active_.push_back(arc.to);
    }
    if (left == 0) break;
    height = lowest < countOf(excess_) ? lowest + 1 : kCutOff;
  }
  excess_[node] = left;
  height_[node] = height;
  return rises;
}

std::vector<bool> MinCut::reachedFromExcess() {
  std::vector<bool> ones(excess_.size());
  int count = 0;
  const auto reach = [&](int node) {
    ones[node] = true;
    order_[count++] = node;
  };
  for (int node = 0; node < countOf(excess_); ++node) {
    if (excess_[node] > 0) reach(node);
  }
  for (int head = 0; head < count; ++head) {
    for (int a = firstArc_[order_[head]]; a < firstArc_[order_[head] + 1]; ++a) {
      if (arcs_[a].room > 0 && !ones[arcs_[a].to]) reach(arcs_[a].to);
    }
  }
  return ones;
}

std::vector<bool> MinCut::solve(const Context& context) {
  layOutArcs();
  for (measureHeights(); !active_.empty(); measureHeights()) {
    context.checkpoint();
    // Excess that is shut in rises only a step at a time, so the heights are measured again after about as much work.
    int budget = countOf(excess_);
    std::size_t next = 0;
    for (; next < active_.size() && budget > 0; ++next) budget -= discharge(active_[next]);
    if (next == active_.size()) break;
  }
  return reachedFromExcess();
}

}  // namespace scvc
