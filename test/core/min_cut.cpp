#include "moves/min_cut.h"

#include "check.h"
#include "data.h"

namespace scvc::checks {
namespace {

struct Arc {
  int from;
  int to;
  int capacity;
};

// Each bit of `ones` is one node's x.
int cutCost(unsigned ones, const std::vector<int>& costs, const std::vector<Arc>& arcs) {
  const auto isOne = [&](int node) { return (ones >> node & 1) != 0; };
  int total = 0;
  for (int node = 0; node < countOf(costs); ++node) total += isOne(node) ? costs[node] : 0;
  for (const Arc& arc : arcs) total += isOne(arc.from) && !isOne(arc.to) ? arc.capacity : 0;
  return total;
}

}  // namespace

void checkMinCut() {
  Draws draws(5);
  MinCut cut;
  for (int round = 0; round < 500; ++round) {
    const int size = 2 + draws.below(8);
    cut.reset(size);
    std::vector<int> costs(size);
    for (int node = 0; node < size; ++node) cut.addCost(node, costs[node] = draws.below(13) - 6);
    std::vector<Arc> arcs;
    for (int edge = draws.below(2 * size); edge > 0; --edge) {
      const int from = draws.below(size);
      const int to = (from + 1 + draws.below(size - 1)) % size;
      const int capacity = draws.below(5);
      cut.addEdge(from, to, capacity);
      arcs.insert(arcs.end(), {{from, to, capacity}, {to, from, capacity}});
    }

    // The minimum with the fewest ones is a subset of every other, so it is the first.
    unsigned best = 0;
    for (unsigned ones = 1; ones < 1U << size; ++ones) {
      if (cutCost(ones, costs, arcs) < cutCost(best, costs, arcs)) best = ones;
    }
    const std::vector<bool> found = cut.solve(Context());
    for (int node = 0; node < size; ++node) expect(found[node] == ((best >> node & 1) != 0), "the least minimum");
  }
}

}  // namespace scvc::checks
