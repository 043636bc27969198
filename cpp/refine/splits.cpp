#include "fields/neighbors.h"
#include "refine/band.h"
#include "refine/moves.h"

namespace scvc {
namespace {

// Of one site's coefficient, were all the others known: σ / √(xᵀQx), on average.
double siteStandardError(const Trial& trial, const Vector& direction) {
  const Problem& problem = trial.problem();
  const Whitening& whitening = trial.whitening();
  double information = 0;
  for (int r = 0; r < problem.rowCount(); ++r) {
    double diagonal = 0;
    whitening.conditioning()->forEachUser(
        r, [&](int user, int place) { diagonal += std::pow(whitening.row(user)[place], 2); });
    information += diagonal * std::pow(Vector::Map(problem.row(r), problem.terms()).dot(direction), 2);
  }
  return information > 0 ? std::sqrt(trial.variance() * problem.sites() / information) : 0;
}

struct Patch {
  std::vector<int> sites;
  double mass = 0;
  double gain = 0;
};

// The takers that are connected within a cluster, with what each patch would gain by the best shift of its own.
std::vector<Patch> patchesOf(const Trial& trial, const Band& band, const Labels& labels,
                             const std::vector<bool>& takes) {
  const Study& study = trial.study();
  std::vector<bool> taken(labels.size());
  for (int i = 0; i < countOf(takes); ++i) taken[band.sites()[i]] = takes[i];
  std::vector<bool> waiting = taken;
  std::vector<Patch> patches;
  for (const int seed : band.sites()) {
    if (!waiting[seed]) continue;
    waiting[seed] = false;
    Patch patch{{seed}};
    for (std::size_t head = 0; head < patch.sites.size(); ++head) {
      patch.mass += trial.problem().mass(patch.sites[head]);
      study.graph->forEachNeighbor(patch.sites[head], [&](int other, double weight) {
        if (labels[other] != labels[seed]) return;
        if (!taken[other]) patch.gain -= study.partitions.borderCost * weight;
        if (waiting[other]) patch.sites.push_back(other);
        waiting[other] = false;
      });
    }
    if (patch.mass < study.partitions.leastMass) continue;
    patch.gain += band.bestGain(patch.sites);
    if (patch.gain > study.partitions.clusterCost(patch.mass, trial.problem().observations()))
      patches.push_back(std::move(patch));
  }
  std::stable_sort(patches.begin(), patches.end(), [](const Patch& a, const Patch& b) { return a.gain > b.gain; });
  return patches;
}

}  // namespace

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

void shuffle(std::vector<int>& items, Random& random) {
  for (int i = 1; i < countOf(items); ++i) std::swap(items[i], items[below(random, i + 1)]);
}

Labels splitByShift(Trial& trial, int term, double size) {
  const Study& study = trial.study();
  Vector change = Vector::Unit(trial.problem().terms(), term);
  change *= size * siteStandardError(trial, change);
  Band band(trial);
  for (int site = 0; site < trial.problem().sites(); ++site) band.add(site, change);
  Labels labels = trial.partition()[term];
  const double edgeCost = 2 * study.partitions.borderCost;  // under a move's, since a patch seldom has its final shape
  BinaryEnergy& energy = band.energy([&](int site, int other) {
    const double cost = labels[site] == labels[other] ? edgeCost : 0;
    return Band::EdgeCosts{0, cost, cost, 0};
  });
  std::vector<Patch> patches = patchesOf(trial, band, labels, energy.minimize(study.context));
  // Past the limit on clusters, a few splits may still displace worse ones.
  patches.resize(std::min(countOf(patches), std::max(3, study.partitions.mostClusters - trial.clusters(term))));
  int fresh = labelCount(labels);
  for (const Patch& patch : patches) {
    for (const int site : patch.sites) labels[site] = fresh;
    ++fresh;
  }
  return labels;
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
