#include "refine/disjoint_sets.h"
#include "refine/moves.h"

namespace scvc {
namespace {

constexpr int kTrees = 3;
constexpr double kLeastGain = 9;  // three standard errors

// The standard library's distributions differ between platforms; its engines do not.
int below(Random& random, int bound) { return static_cast<int>(random() % static_cast<unsigned>(bound)); }

// A random spanning tree that has each cluster as a subtree.
Tree randomTree(const Neighborhood& graph, const Labels& labels, Random& random) {
  const std::vector<int>& pairs = graph.pairs();
  std::vector<int> order(pairs.size() / 2);
  for (int e = 0; e < countOf(order); ++e) {
    order[e] = e;
    std::swap(order[e], order[below(random, e + 1)]);
  }
  DisjointSets sets(countOf(labels));
  std::vector<int> tree;
  for (const bool inside : {true, false}) {
    for (const int e : order) {
      const int a = pairs[2 * e];
      const int b = pairs[2 * e + 1];
      if ((labels[a] == labels[b]) == inside && sets.join(a, b)) tree.insert(tree.end(), {a, b});
    }
  }
  return {countOf(labels), tree};
}

struct Sums {
  double pull = 0;    // Σ x · residual
  double weight = 0;  // Σ x²
  double mass = 0;

  void add(const Sums& other) { *this = {pull + other.pull, weight + other.weight, mass + other.mass}; }
};

std::vector<Sums> siteSums(const Trial& trial, int term) {
  const Problem& problem = trial.problem();
  const Vector pulls = trial.pulls(term);
  std::vector<Sums> sums(problem.sites());
  for (int site = 0; site < problem.sites(); ++site)
    sums[site] = {pulls[site], problem.rows(site).row(term).squaredNorm(), problem.mass(site)};
  return sums;
}

// What shifting one side's coefficient would gain, were the other side to stay.
struct Cut {
  double gain = 0;
  std::vector<int> sites;
};

void improveCuts(const Trial& trial, const Labels& labels, std::vector<Sums> sums, const Tree& tree,
                 std::vector<Cut>& best) {
  std::vector<Sums> total(best.size());
  for (int site = 0; site < countOf(labels); ++site) total[labels[site]].add(sums[site]);
  std::vector<int> top(best.size(), -1);
  for (auto site = tree.order.rbegin(); site + 1 != tree.order.rend(); ++site) {
    const int label = labels[*site];
    if (labels[tree.parent[*site]] != label) continue;
    const Sums& part = sums[*site];
    sums[tree.parent[*site]].add(part);
    const double spread = part.weight * (1 - part.weight / total[label].weight);
    if (std::min(part.mass, total[label].mass - part.mass) < trial.rules().leastMass ||
        !(spread > 1e-9 * total[label].weight))
      continue;
    const double gain = part.pull * part.pull / spread / trial.variance();
    if (gain <= best[label].gain * (1 + 1e-9)) continue;
    best[label].gain = gain;
    top[label] = *site;
  }
  std::vector<bool> inside(labels.size());
  for (const int site : tree.order) {
    const int label = labels[site];
    if (site == top[label]) best[label].sites.clear();
    inside[site] = site == top[label] ||
                   (tree.parent[site] >= 0 && inside[tree.parent[site]] && labels[tree.parent[site]] == label);
    if (inside[site]) best[label].sites.push_back(site);
  }
}

// Past the limit on clusters, a few splits may still displace worse ones.
int roomFor(const Trial& trial, int term) { return std::max(3, trial.rules().mostClusters - trial.clusters(term)); }

// Draws `other`'s borders through `labels` as well.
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

}  // namespace

Partition splitByResiduals(const Trial& trial, Random& random) {
  Partition partition = trial.partition();
  for (int k = 0; k < countOf(partition); ++k) {
    const std::vector<Sums> sums = siteSums(trial, k);
    int fresh = labelCount(partition[k]);
    std::vector<Cut> best(fresh);
    for (int attempt = 0; attempt < kTrees; ++attempt) {
      trial.rules().context.checkpoint();
      improveCuts(trial, partition[k], sums, randomTree(trial.rules().graph, partition[k], random), best);
    }
    std::stable_sort(best.begin(), best.end(), [](const Cut& a, const Cut& b) { return a.gain > b.gain; });
    best.resize(std::min(countOf(best), roomFor(trial, k)));
    for (const Cut& cut : best) {
      if (cut.gain < kLeastGain) break;
      for (const int site : cut.sites) partition[k][site] = fresh;
      ++fresh;
    }
  }
  return partition;
}

Partition splitAtRandom(const Trial& trial, Random& random) {
  const int sites = trial.problem().sites();
  // Cells grown from random sites, the same for all terms, as borders often coincide.
  Labels cells(sites, -1);
  std::vector<int> queue;
  for (int cell = 2 + below(random, 5); cell > 0; --cell) {
    queue.push_back(below(random, sites));
    cells[queue.back()] = cell - 1;
  }
  for (std::size_t head = 0; head < queue.size(); ++head) {
    const int site = queue[head];
    trial.rules().graph.forEachNeighbor(site, [&](int other, double) {
      if (cells[other] >= 0) return;
      cells[other] = cells[site];
      queue.push_back(other);
    });
  }
  Partition partition = trial.partition();
  for (Labels& labels : partition) labels = overlay(labels, cells);
  return partition;
}

Partition shareBorders(const Trial& trial) {
  Partition partition = trial.partition();
  for (Labels& labels : partition) {
    for (const Labels& other : trial.partition()) {
      trial.rules().context.checkpoint();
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
