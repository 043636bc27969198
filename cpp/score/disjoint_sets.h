#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace scvc {

// Union-find. A set is named by its smallest member.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  // Returns whether the two were apart.
  bool join(int first, int second) {
    const int a = find(first);
    const int b = find(second);
    parent_[std::max(a, b)] = std::min(a, b);
    return a != b;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace scvc
