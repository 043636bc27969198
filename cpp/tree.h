#pragma once

#include <vector>

namespace scvc {

// Each vertex's neighbours, with the edge that leads to each.
struct Adjacency {
  Adjacency(int vertexCount, const std::vector<int>& pairs);

  std::vector<int> start;  // vertices + 1
  std::vector<int> neighbor;
  std::vector<int> edge;
};

// A spanning tree, rooted at its centroid so that threads get branches of like size. An edge is named by its child.
struct Tree {
  Tree(int siteCount, const std::vector<int>& pairs);

  std::vector<int> parent;  // -1 at the root
  std::vector<int> order;   // breadth first, so parents come first and siblings stand together
};

}  // namespace scvc
