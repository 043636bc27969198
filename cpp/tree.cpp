#include "tree.h"

#include <numeric>

#include "support/failure.h"

namespace scvc {
namespace {

void growFrom(int root, const Adjacency& adjacency, Tree& tree) {
  constexpr int kUnseen = -2;
  tree.parent.assign(adjacency.start.size() - 1, kUnseen);
  tree.parent[root] = -1;
  tree.order.assign(1, root);
  for (std::size_t head = 0; head < tree.order.size(); ++head) {
    const int site = tree.order[head];
    for (int a = adjacency.start[site]; a < adjacency.start[site + 1]; ++a) {
      if (tree.parent[adjacency.neighbor[a]] != kUnseen) continue;
      tree.parent[adjacency.neighbor[a]] = site;
      tree.order.push_back(adjacency.neighbor[a]);
    }
  }
}

}  // namespace

Adjacency::Adjacency(int vertexCount, const std::vector<int>& pairs)
    : start(vertexCount + 1), neighbor(pairs.size()), edge(pairs.size()) {
  require(pairs.size() % 2 == 0 && allWithin(pairs, 0, vertexCount - 1), "edges as pairs of sites");
  for (const int vertex : pairs) ++start[vertex + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<int> next = start;
  for (int end = 0; end < countOf(pairs); ++end) {
    const int slot = next[pairs[end]]++;
    neighbor[slot] = pairs[end ^ 1];
    edge[slot] = end / 2;
  }
}

Tree::Tree(int siteCount, const std::vector<int>& pairs) {
  require(siteCount > 0 && countOf(pairs) == 2 * (siteCount - 1), "one tree edge fewer than sites");
  const Adjacency adjacency(siteCount, pairs);
  growFrom(0, adjacency, *this);
  require(countOf(order) == siteCount, "a tree that reaches every site, with no cycle");

  std::vector<int> size(siteCount, 1);
  int position = siteCount - 1;
  for (; size[order[position]] <= siteCount / 2; --position) size[parent[order[position]]] += size[order[position]];
  growFrom(order[position], adjacency, *this);
}

}  // namespace scvc
