#include "score/neighborhood.h"

#include "score/disjoint_sets.h"

namespace scvc {
namespace {

// The connected parts of the clusters, each named by its first site.
struct Parts {
  std::vector<int> of;
  std::vector<int> names;
  std::vector<double> mass;
};

Parts partsOf(const Problem& problem, const std::vector<int>& pairs, const Labels& labels) {
  DisjointSets sets(problem.sites());
  for (std::size_t e = 0; e < pairs.size(); e += 2) {
    if (labels[pairs[e]] == labels[pairs[e + 1]]) sets.join(pairs[e], pairs[e + 1]);
  }
  Parts parts{std::vector<int>(problem.sites()), {}, std::vector<double>(problem.sites())};
  for (int site = 0; site < problem.sites(); ++site) {
    parts.of[site] = sets.find(site);
    parts.mass[parts.of[site]] += problem.mass(site);
    if (parts.of[site] == site) parts.names.push_back(site);
  }
  std::stable_sort(parts.names.begin(), parts.names.end(), [&](int a, int b) { return parts.mass[a] > parts.mass[b]; });
  return parts;
}

// Rounds down to whole steps. The offset is no simple fraction, so the values that a grid gives are never at a step's
// edge, where rounding would decide.
double wholeSteps(double value, double steps) { return std::floor(value * steps + 0.4321) / steps; }

}  // namespace

Neighborhood::Neighborhood(int sites, const Graph& graph, const SearchSettings& settings)
    : pairs_(graph.pairs), adjacency_(sites, pairs_), weights_(graph.lengths.size()) {
  const std::vector<double>& lengths = graph.lengths;
  require(!lengths.empty() && 2 * lengths.size() == pairs_.size() && allWithin(lengths, 0.0, 1e300),
          "a length for each edge");
  DisjointSets sets(sites);
  int joins = 0;
  for (std::size_t e = 0; e < pairs_.size(); e += 2) joins += sets.join(pairs_[e], pairs_[e + 1]) ? 1 : 0;
  require(joins == sites - 1, "a connected graph");
  std::vector<double> usual(sites);
  for (int end = 0; end < countOf(pairs_); ++end) {
    usual[pairs_[end]] += lengths[end / 2] / (adjacency_.start[pairs_[end] + 1] - adjacency_.start[pairs_[end]]);
  }
  std::vector<double> totals(sites);
  for (int e = 0; e < edges(); ++e) {
    const double around = usual[pairs_[2 * e]] / 2 + usual[pairs_[2 * e + 1]] / 2;
    weights_[e] = around > 0 ? std::exp(-settings.edgeDecay * lengths[e] / around) + 1e-100 : 1;
    for (const int side : {0, 1}) totals[pairs_[2 * e + side]] += weights_[e];
  }
  for (int e = 0; e < edges(); ++e) {
    const double share = 2 * weights_[e] / (totals[pairs_[2 * e]] + totals[pairs_[2 * e + 1]]);
    // In 64ths, so that sums are exact and ties on a grid stay ties.
    weights_[e] = std::max(1.0 / 64, wholeSteps(kSiteWeight * share, 64));
  }
  rings_.resize(sites);
  for (int site = 0; site < sites; ++site) {
    rings_[site].fill(sites);
    std::copy_n(&adjacency_.neighbor[adjacency_.start[site]], std::min(kRing, degree(site)), rings_[site].begin());
  }
}

std::vector<int> Neighborhood::cutEdges(const Labels& labels) const {
  std::vector<int> cut;
  if (isDivided(labels)) forEachCut(labels, [&](int edge, int, int) { cut.push_back(edge); });
  return cut;
}

void Neighborhood::smooth(Eigen::Array2Xd& bySite, int passes, const Context& context) const {
  bySite.conservativeResize(2, sites() + 1);
  Eigen::Array2Xd next(2, sites() + 1);
  bySite.col(sites()) = next.col(sites()) = 0;
  for (int pass = 0; pass < passes; ++pass) {
    context.parallelRanges(sites(), kLightRange, [&](int begin, int end, int) {
      const auto at = [values = bySite.data()](int site) { return Eigen::Array2d::Map(values + 2 * site); };
      for (int site = begin; site < end; ++site) {
        Eigen::Array2d total = at(site);
        for (const int other : rings_[site]) total += at(other);
        for (int a = adjacency_.start[site] + kRing; a < adjacency_.start[site + 1]; ++a)
          total += at(adjacency_.neighbor[a]);
        next.col(site) = total / (1 + degree(site));
      }
    });
    bySite.swap(next);
  }
  bySite.conservativeResize(2, sites());
}

std::vector<int> Neighborhood::heaviestTree() const {
  std::vector<int> order(edges());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return weights_[a] > weights_[b]; });
  DisjointSets sets(sites());
  std::vector<int> tree;
  for (const int e : order) {
    if (sets.join(pairs_[2 * e], pairs_[2 * e + 1])) tree.insert(tree.end(), {pairs_[2 * e], pairs_[2 * e + 1]});
  }
  return tree;
}

Labels Neighborhood::cellsAround(const std::vector<int>& seeds) const {
  Labels cells(adjacency_.start.size() - 1, -1);
  std::vector<int> queue = seeds;
  for (int cell = 0; cell < countOf(seeds); ++cell) cells[seeds[cell]] = cell;
  for (std::size_t head = 0; head < queue.size(); ++head) {
    const int site = queue[head];
    forEachNeighbor(site, [&](int other, double) {
      if (cells[other] >= 0) return;
      cells[other] = cells[site];
      queue.push_back(other);
    });
  }
  return cells;
}

void Neighborhood::connect(Labels& labels, const Problem& problem, double leastMass) const {
  if (!isDivided(labels)) return;
  const Parts parts = partsOf(problem, pairs_, labels);
  // The largest part of a cluster keeps its label, which keeps the change to the normal equations small.
  std::vector<bool> taken(labelCount(labels) + parts.names.size());
  std::vector<int> labelOf(problem.sites(), -1);
  const auto stands = [&](int part) { return parts.mass[part] >= leastMass || part == parts.names[0]; };
  for (const int part : parts.names) {
    if (stands(part) && !taken[labels[part]]) taken[labelOf[part] = labels[part]] = true;
  }
  int fresh = 0;
  for (const int part : parts.names) {
    while (taken[fresh]) ++fresh;
    if (stands(part) && labelOf[part] < 0) taken[labelOf[part] = fresh] = true;
  }

  std::map<int, std::vector<int>> strays;
  for (int site = 0; site < problem.sites(); ++site) {
    if (labelOf[parts.of[site]] < 0) strays[parts.of[site]].push_back(site);
  }
  while (!strays.empty()) {
    for (auto stray = strays.begin(); stray != strays.end();) {
      std::map<int, double> touching;
      for (const int site : stray->second) {
        forEachNeighbor(site, [&](int other, double weight) {
          if (labelOf[parts.of[other]] >= 0) touching[labelOf[parts.of[other]]] += weight;
        });
      }
      const auto longest =
          std::max_element(touching.begin(), touching.end(), [](auto a, auto b) { return a.second < b.second; });
      if (longest != touching.end()) labelOf[stray->first] = longest->first;
      stray = longest != touching.end() ? strays.erase(stray) : std::next(stray);
    }
  }
  for (int site = 0; site < problem.sites(); ++site) labels[site] = labelOf[parts.of[site]];
}

}  // namespace scvc
