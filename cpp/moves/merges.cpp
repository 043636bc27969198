#include <set>

#include "moves/moves.h"

namespace scvc {
namespace {

// Merging is the constraint that two departures are equal. With d their difference and C = Vgg + Vhh − Vgh − Vhg, it
// raises the squares by dᵀC⁻¹d, and log det N by log det C. That leaves the ridge P on them twice. Taking one off, at
// the constrained α and V, changes the squares by −αᵀ(P⁻¹ − V)⁻¹α and log det N by log det(I − PV).
double mergeChange(Trial& trial, ClusterPair pair, double price, const std::map<int, Matrix>& variances) {
  const Problem& problem = trial.problem();
  const Refit& fit = trial.fit();
  const auto [g, h] = pair;
  const Matrix cross = trial.posterior().covariance(g, h);
  Matrix factor = variances.at(g) + variances.at(h) - cross - cross.transpose();
  if (!dense::invertCholesky(factor)) return HUGE_VAL;
  const Vector gap = dense::product(factor, fit.coefficientsOf(g) - fit.coefficientsOf(h));
  const Matrix response = dense::outer(factor, variances.at(g) - cross);
  const Vector joined = fit.coefficientsOf(g) - dense::inner(response, gap);

  const Index size = gap.size();
  const Vector surplus =
      fit.diagonal(fit.unknowns()[fit.indexOf(g)], size).cwiseMin(fit.diagonal(fit.unknowns()[fit.indexOf(h)], size));
  const Vector roots = surplus.cwiseSqrt();
  const Matrix constrained = variances.at(g) - dense::inner(response, response);
  Matrix relief = Matrix::Identity(size, size) - Matrix(roots.asDiagonal() * constrained * roots.asDiagonal());
  if (!dense::invertCholesky(relief)) return HUGE_VAL;
  const double squares = gap.squaredNorm() - dense::product(relief, Vector(roots.cwiseProduct(joined))).squaredNorm();
  const double logRidge = -surplus.array().log().sum();

  const Likelihood likelihood = trial.likelihood();
  const PartitionPrior& prior = trial.study().partitions;
  const auto cost = [&](double mass) { return prior.clusterCost(mass, problem.observations()); };
  return likelihood.deviance(std::max(0.0, trial.squares() + squares)) - likelihood.deviance(trial.squares()) +
         dense::logDeterminant(factor) + dense::logDeterminant(relief) - logRidge - price +
         cost(trial.mass(g) + trial.mass(h)) - cost(trial.mass(g)) - cost(trial.mass(h));
}

}  // namespace

std::vector<Merge> scoreMerges(Trial& trial) {
  std::map<int, Matrix> variances;
  std::vector<Merge> all;
  for (const auto& [pair, price] : trial.borders()) {
    trial.study().context.checkpoint();
    for (const int cluster : {pair.first, pair.second}) {
      if (variances.count(cluster) == 0) variances[cluster] = trial.posterior().covariance(cluster, cluster);
    }
    const bool firstTakes = trial.mass(pair.first) >= trial.mass(pair.second);
    all.push_back(
        {firstTakes ? pair : ClusterPair(pair.second, pair.first), mergeChange(trial, pair, price, variances)});
  }
  std::stable_sort(all.begin(), all.end(), [](const Merge& a, const Merge& b) { return a.change < b.change; });
  return all;
}

std::vector<Merge> findMerges(Trial& trial, double margin) {
  const NormalEquations& equations = trial.equations();
  std::vector<int> surplus(trial.problem().terms());
  for (int k = 0; k < countOf(surplus); ++k) surplus[k] = trial.clusters(k) - trial.study().partitions.mostClusters;
  std::vector<Merge> chosen;
  std::set<int> taking;
  std::set<int> taken;
  std::set<int> waiting;  // for a better merge that has to be judged again
  for (const Merge& merge : scoreMerges(trial)) {
    const auto [large, small] = merge.clusters;
    int& over = surplus[equations.termOf(large)];
    if (merge.change >= margin && over <= 0) continue;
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
