#include "moves/cells.h"

#include <queue>

#include "fields/neighbors.h"
#include "score/disjoint_sets.h"

namespace scvc {

namespace {

constexpr double kNoSupport = 1.0 / 16;  // of the least. Most edges have less, and joining them first saves the time.

}  // namespace

Labels contract(const Neighborhood& graph, const Vector& support, double leastSupport) {
  struct Link {
    double supported = 0;
    double length = 0;
  };
  const std::vector<int>& pairs = graph.pairs();
  DisjointSets sets(graph.sites());
  for (int e = 0; e < graph.edges(); ++e) {
    if (support[e] <= leastSupport * kNoSupport) sets.join(pairs[2 * e], pairs[2 * e + 1]);
  }
  std::map<int, std::map<int, Link>> links;
  // An entry is stale once its link has changed or gone.
  using Entry = std::tuple<double, int, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto lengthen = [&](int a, int b, Link more) {
    Link& link = links[a][b];
    links[b][a] = link = {link.supported + more.supported, link.length + more.length};
    if (link.supported < leastSupport * link.length) queue.emplace(link.supported / link.length, a, b);
  };
  for (int e = 0; e < graph.edges(); ++e) {
    const int a = sets.find(pairs[2 * e]);
    const int b = sets.find(pairs[2 * e + 1]);
    if (a != b) lengthen(a, b, {graph.weight(e) * support[e], graph.weight(e)});
  }
  while (!queue.empty()) {
    auto [mean, kept, gone] = queue.top();
    queue.pop();
    const auto link = links[kept].find(gone);
    if (link == links[kept].end() || link->second.supported / link->second.length != mean) continue;
    if (links[kept].size() < links[gone].size()) std::swap(kept, gone);
    sets.join(kept, gone);
    for (const auto& [other, more] : std::exchange(links[gone], {})) {
      links[other].erase(gone);
      if (other != kept) lengthen(kept, other, more);
    }
  }
  Labels labels(graph.sites());
  for (int site = 0; site < graph.sites(); ++site) labels[site] = sets.find(site);
  return bySize(labels);
}

Partition inTerms(const Study& study, const std::vector<int>& terms, const Labels& cells) {
  Partition partition = study.borderless();
  for (const int k : terms) partition[k] = cells;
  return partition;
}

Labels overlay(const Labels& labels, const Labels& other) {
  std::map<std::pair<int, int>, int> sizes;
  for (std::size_t site = 0; site < labels.size(); ++site) ++sizes[{labels[site], other[site]}];
  // The largest share of a cluster keeps its label.
  std::vector<std::pair<int, int>> largest(labelCount(labels));
  for (const auto& [both, size] : sizes) largest[both.first] = std::max(largest[both.first], {size, both.second});
  int fresh = countOf(largest);
  for (auto& [both, label] : sizes) label = largest[both.first].second == both.second ? both.first : fresh++;
  Labels result(labels.size());
  for (std::size_t site = 0; site < labels.size(); ++site) result[site] = sizes[{labels[site], other[site]}];
  return result;
}

Labels randomCells(const Study& study, int count, Random& random) {
  const std::vector<int> sites = occupiedSites(*study.problem);
  std::vector<int> seeds(count);
  for (int& site : seeds) site = sites[below(random, countOf(sites))];
  return study.graph->cellsAround(seeds);
}

Partition shareBorders(const Trial& trial) {
  Partition partition = trial.partition();
  for (Labels& labels : partition) {
    for (const Labels& other : trial.partition()) {
      trial.study().context.checkpoint();
      labels = overlay(labels, other);
    }
  }
  return partition;
}

Partition addBorders(const Trial& trial, const Partition& other) {
  Partition partition = trial.partition();
  for (int k = 0; k < countOf(partition); ++k) partition[k] = overlay(partition[k], other[k]);
  return partition;
}

}  // namespace scvc
