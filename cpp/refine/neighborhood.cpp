#include "refine/neighborhood.h"

#include "refine/disjoint_sets.h"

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

}  // namespace

Neighborhood::Neighborhood(const Problem& problem, std::vector<int> pairs, const std::vector<double>& lengths)
    : problem_(problem), pairs_(std::move(pairs)), adjacency_(problem.sites(), pairs_), weights_(lengths.size()) {
  require(2 * lengths.size() == pairs_.size() && allWithin(lengths, 0.0, HUGE_VAL) && allFinite(lengths),
          "a length for each edge");
  require(partsOf(problem, pairs_, Labels(problem.sites())).names.size() == 1, "a connected graph");
  std::vector<double> usual(problem.sites());
  for (int end = 0; end < countOf(pairs_); ++end) {
    usual[pairs_[end]] += lengths[end / 2] / (adjacency_.start[pairs_[end] + 1] - adjacency_.start[pairs_[end]]);
  }
  for (std::size_t e = 0; e < lengths.size(); ++e) {
    const int a = pairs_[2 * e];
    const int b = pairs_[2 * e + 1];
    const double around = usual[a] / 2 + usual[b] / 2;
    const bool inTree = problem.tree().parent[a] == b || problem.tree().parent[b] == a;
    const double weight = (around > 0 ? std::exp(1.25 * (1 - lengths[e] / around)) : 1) * (inTree ? 1.75 : 1);
    // Rounded, so that sums are exact and ties on a grid stay ties.
    weights_[e] = std::max(1.0, std::floor(weight * 64 + 0.4321)) / 64;
  }
}

std::map<std::pair<int, int>, double> Neighborhood::borders(const Labels& labels) const {
  std::map<std::pair<int, int>, double> result;
  for (std::size_t e = 0; e < weights_.size(); ++e) {
    const int a = labels[pairs_[2 * e]];
    const int b = labels[pairs_[2 * e + 1]];
    if (a != b) result[std::minmax(a, b)] += weights_[e];
  }
  return result;
}

void Neighborhood::connect(Labels& labels, double leastMass) const {
  const Parts parts = partsOf(problem_, pairs_, labels);
  // The largest part of a cluster keeps its label, which keeps the change to the normal equations small.
  std::vector<bool> taken(labelCount(labels) + parts.names.size());
  std::vector<int> labelOf(problem_.sites(), -1);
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
  for (int site = 0; site < problem_.sites(); ++site) {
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
  for (int site = 0; site < problem_.sites(); ++site) labels[site] = labelOf[parts.of[site]];
}

}  // namespace scvc
