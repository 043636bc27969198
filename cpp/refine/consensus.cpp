#include "refine/consensus.h"

#include <set>

#include "refine/descent.h"
#include "refine/disjoint_sets.h"
#include "refine/pruning.h"
#include "refine/tuning.h"

namespace scvc {

Labels contract(const Neighborhood& graph, const Vector& support, double leastSupport) {
  struct Link {
    double supported = 0;
    double length = 0;
  };
  const std::vector<int>& pairs = graph.pairs();
  DisjointSets sets(graph.sites());
  for (int e = 0; e < graph.edges(); ++e) {
    if (support[e] == 0) sets.join(pairs[2 * e], pairs[2 * e + 1]);
  }
  std::map<int, std::map<int, Link>> links;
  std::set<std::pair<double, std::pair<int, int>>> queue;
  const auto entry = [&](int a, int b) {
    return std::pair(links[a][b].supported / links[a][b].length, std::pair<int, int>(std::minmax(a, b)));
  };
  const auto lengthen = [&](int a, int b, Link more) {
    if (links[a].count(b) > 0) queue.erase(entry(a, b));
    links[b][a] = links[a][b] = {links[a][b].supported + more.supported, links[a][b].length + more.length};
    queue.insert(entry(a, b));
  };
  for (int e = 0; e < graph.edges(); ++e) {
    const int a = sets.find(pairs[2 * e]);
    const int b = sets.find(pairs[2 * e + 1]);
    if (a != b) lengthen(a, b, {graph.weight(e) * support[e], graph.weight(e)});
  }
  while (!queue.empty() && queue.begin()->first < leastSupport) {
    auto [kept, gone] = queue.begin()->second;
    if (links[kept].size() < links[gone].size()) std::swap(kept, gone);
    sets.join(kept, gone);
    for (const auto& [other, link] : links[gone]) {
      queue.erase(entry(gone, other));
      links[other].erase(gone);
      if (other != kept) lengthen(kept, other, link);
    }
    links.erase(gone);
  }
  Labels labels(graph.sites());
  for (int site = 0; site < graph.sites(); ++site) labels[site] = sets.find(site);
  return bySize(labels);
}

// D and the partition are found in turn.
Partition mostTypical(const Neighborhood& graph, const Cuts& cuts, double shareOfDice) {
  constexpr int kRounds = 3;
  Partition partition(cuts.count.rows());
  double dice = 0.5;
  for (int round = 0; round < kRounds; ++round) {
    double shared = 0;
    double total = 0;
    for (int k = 0; k < countOf(partition); ++k) {
      const Vector support = cuts.support(k);
      const Labels& labels = partition[k] = contract(graph, support, shareOfDice * dice);
      for (int e = 0; e < graph.edges(); ++e) {
        const double cut = labels[graph.pairs()[2 * e]] != labels[graph.pairs()[2 * e + 1]] ? 1 : 0;
        shared += graph.weight(e) * support[e] * cut;
        total += graph.weight(e) * (support[e] + cut);
      }
    }
    if (shared == 0) break;
    dice = 2 * shared / total;
  }
  return partition;
}

std::optional<Trial> consensusOf(const Searches& searches, const Trial& borderless) {
  const Study& study = borderless.study();
  if (searches.medianGain() <= 0) return std::nullopt;
  Trial trial =
      trialUnder(borderless.sharedStudy(), mostTypical(*study.graph, searches.cuts, study.settings.shareOfDice),
                 searches.best().covariance, borderless.whitening().conditioning());
  limitClusters(trial);
  adaptErrors(trial, study.settings.passingScoring);
  placeBorders(trial, 2);
  settleErrors(trial);
  mergeUpTo(trial, 0);  // Among few searches, one alone can put a border in the consensus.
  // And a true border that is hard to find may be in the best search alone.
  takeIfBetter(trial, crossed(trial, searches.best().partition));
  // Searches that each drew another false border in a term leave a consensus there that does not pay.
  for (int k = 0; k < study.problem->terms(); ++k) {
    Partition fewer = trial.partition();
    fewer[k].assign(fewer[k].size(), 0);
    Trial simpler = trial;
    if (trial.clusters(k) == 1 || !simpler.assign(std::move(fewer))) continue;
    adaptErrors(simpler, study.settings.judgingScoring);
    if (pinnedScore(simpler) < pinnedScore(trial) - kRounding) trial = std::move(simpler);
  }
  if (trial.borders().empty() || trial.flatScore() > searches.baseline) return std::nullopt;
  return trial;
}

}  // namespace scvc
