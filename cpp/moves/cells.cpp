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
  // The cells so far, numbered without gaps.
  Labels labels(graph.sites());
  int cells = 0;
  for (int site = 0; site < graph.sites(); ++site)
    labels[site] = sets.find(site) == site ? cells++ : labels[sets.find(site)];
  sets = DisjointSets(cells);
  std::vector<std::map<int, Link>> links(cells);
  const auto lengthen = [&](int a, int b, Link more) {
    Link& link = links[a][b];
    return links[b][a] = link = {link.supported + more.supported, link.length + more.length};
  };
  graph.forEachCut(labels,
                   [&](int e, int a, int b) { lengthen(a, b, {graph.weight(e) * support[e], graph.weight(e)}); });
  // An entry is stale once its link has changed or gone.
  using Entry = std::tuple<double, int, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto offer = [&](int a, int b, const Link& link) {
    if (link.supported < leastSupport * link.length) queue.emplace(link.supported / link.length, a, b);
  };
  for (int a = 0; a < cells; ++a) {
    for (auto at = links[a].upper_bound(a); at != links[a].end(); ++at) offer(a, at->first, at->second);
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
      if (other != kept) offer(kept, other, lengthen(kept, other, more));
    }
  }
  for (int& label : labels) label = sets.find(label);
  return bySize(labels);
}

Partition inTerms(const Study& study, const std::vector<int>& terms, const Labels& cells) {
  Partition partition = study.borderless();
  for (const int k : terms) partition[k] = cells;
  return partition;
}

Labels overlay(const Labels& labels, const Labels& other) {
  if (!isDivided(other)) return labels;
  // By label: its parts, each with its label in `other` and its size.
  std::vector<std::vector<std::pair<int, int>>> parts(labelCount(labels));
  const auto partAt = [&](std::size_t site) -> int& {
    auto& own = parts[labels[site]];
    auto found = std::lower_bound(own.begin(), own.end(), std::pair(other[site], 0));
    if (found == own.end() || found->first != other[site]) found = own.emplace(found, other[site], 0);
    return found->second;
  };
  for (std::size_t site = 0; site < labels.size(); ++site) ++partAt(site);
  // The sizes give way to the new labels. The largest share of a cluster keeps its own.
  for (int label = 0, fresh = countOf(parts); label < countOf(parts); ++label) {
    std::pair<int, int> largest;
    for (const auto& [within, size] : parts[label]) largest = std::max(largest, {size, within});
    for (auto& [within, size] : parts[label]) size = within == largest.second ? label : fresh++;
  }
  Labels result(labels.size());
  for (std::size_t site = 0; site < labels.size(); ++site) result[site] = partAt(site);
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
