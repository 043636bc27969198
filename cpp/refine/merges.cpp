#include <set>

#include "refine/moves.h"

namespace scvc {
namespace {

// A merged cluster's ridge is the sum of the two, so merging is the constraint αg = αh. With d = αg − αh and
// C = Vgg + Vhh − Vgh − Vhg, it raises the squares by dᵀC⁻¹d, and log det N by log det C.
double mergeChange(const Trial& trial, ClusterPair pair, double border, const std::map<int, Matrix>& variances) {
  const Posterior& fit = trial.posterior();
  const NormalEquations& equations = trial.equations();
  const auto [g, h] = pair;
  const Matrix cross = fit.covariance(g, h);
  Matrix factor = variances.at(g) + variances.at(h) - cross - cross.transpose();
  if (!dense::invertCholesky(factor)) return HUGE_VAL;
  const Matrix& alpha = trial.surfaces().alpha[equations.termOf(g)];
  const Vector difference = alpha.col(equations.labelOf(g)) - alpha.col(equations.labelOf(h));
  const double squares = dense::product(factor, difference).squaredNorm();

  const Problem& problem = trial.problem();
  const auto& [clusterG, freeG, ridgedG, spanG] = trial.fit().unknowns()[trial.fit().indexOf(g)];
  const auto& [clusterH, freeH, ridgedH, spanH] = trial.fit().unknowns()[trial.fit().indexOf(h)];
  const double prior = problem.freeSize() * std::log(std::min(freeG, freeH)) -
                       (problem.basisSize() - problem.freeSize()) * std::log(1 / ridgedG + 1 / ridgedH);
  return problem.observations() * std::log1p(squares / trial.squares()) + dense::logDeterminant(factor) + prior -
         trial.rules().borderCost * border + trial.clusterCost(trial.mass(g) + trial.mass(h)) -
         trial.clusterCost(trial.mass(g)) - trial.clusterCost(trial.mass(h));
}

}  // namespace

std::vector<Merge> findMerges(const Trial& trial) {
  const NormalEquations& equations = trial.equations();
  std::map<int, Matrix> variances;
  std::vector<Merge> all;
  for (const auto& [pair, border] : trial.borders()) {
    trial.rules().context.checkpoint();
    for (const int cluster : {pair.first, pair.second}) {
      if (variances.count(cluster) == 0) variances[cluster] = trial.posterior().covariance(cluster, cluster);
    }
    const bool firstTakes = trial.mass(pair.first) >= trial.mass(pair.second);
    all.push_back(
        {firstTakes ? pair : ClusterPair(pair.second, pair.first), mergeChange(trial, pair, border, variances)});
  }
  std::stable_sort(all.begin(), all.end(), [](const Merge& a, const Merge& b) { return a.change < b.change; });

  std::vector<int> surplus(trial.problem().terms());
  for (int k = 0; k < countOf(surplus); ++k) surplus[k] = trial.clusters(k) - trial.rules().mostClusters;
  std::vector<Merge> chosen;
  std::set<int> taking;
  std::set<int> taken;
  std::set<int> waiting;  // for a better merge that has to be judged again
  for (const Merge& merge : all) {
    const auto [large, small] = merge.clusters;
    int& over = surplus[equations.termOf(large)];
    if (merge.change >= 0 && over <= 0) continue;
    // A cluster may take several, as long as none of them changes it much.
    const bool grown = taking.count(large) > 0 && trial.mass(small) > trial.mass(large) / 4;
    if (grown || taken.count(large) + taken.count(small) + taking.count(small) + waiting.count(small) > 0) {
      waiting.insert(small);
      continue;
    }
    taking.insert(large);
    taken.insert(small);
    chosen.push_back(merge);
    --over;
  }
  return chosen;
}

Partition applyMerges(const Trial& trial, const std::vector<Merge>& merges) {
  const NormalEquations& equations = trial.equations();
  Partition partition = trial.partition();
  for (int k = 0; k < countOf(partition); ++k) {
    Labels target(labelCount(partition[k]), -1);
    for (const Merge& merge : merges) {
      const auto [large, small] = merge.clusters;
      if (equations.termOf(large) == k) target[equations.labelOf(small)] = equations.labelOf(large);
    }
    for (int& label : partition[k]) label = target[label] >= 0 ? target[label] : label;
  }
  return partition;
}

}  // namespace scvc
