#include "clusters/partition.h"

#include <algorithm>

#include "support/failure.h"

namespace scvc {

int labelCount(const Labels& labels) {
  int most = 0;
  for (const int label : labels) most = std::max(most, label);
  return most + 1;
}

bool isDivided(const Labels& labels) { return !std::equal(labels.begin() + 1, labels.end(), labels.begin()); }

Labels bySize(const Labels& labels) {
  std::vector<int> size(labelCount(labels));
  std::vector<int> order;
  for (const int label : labels) {
    if (size[label]++ == 0) order.push_back(label);
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return size[a] > size[b]; });
  std::vector<int> rank(size.size());
  for (int i = 0; i < countOf(order); ++i) rank[order[i]] = i;
  Labels result = labels;
  for (int& label : result) label = rank[label];
  return result;
}

Labels cutTree(const Tree& tree, const std::vector<bool>& cut) {
  Labels labels(tree.order.size());
  int count = 0;
  for (const int site : tree.order)
    labels[site] = tree.parent[site] < 0 || cut[site] ? count++ : labels[tree.parent[site]];
  return bySize(labels);
}

}  // namespace scvc
