#pragma once

#include <map>
#include <memory>
#include <utility>

#include "clusters/partition.h"
#include "problem.h"

namespace scvc {

// Two clusters, each numbered label · p + term, the lower first.
using ClusterPair = std::pair<int, int>;

// XᵀX and Xᵀy for the design with one surface a cluster, kept by blocks. Only clusters that share sites have a block.
class NormalEquations {
 public:
  struct Block {
    Matrix gram;   // Σ xₖ xₗ B Bᵀ, which is symmetric
    Matrix right;  // on the diagonal only: Σ xₖ B (w, y)ᵀ
    double mass = 0;
    int sites = 0;
  };

  NormalEquations(std::shared_ptr<const Problem> problem, const Partition& partition, const Context& context);

  // Costs in proportion to the sites that change cluster.
  void assign(const Partition& next, const Context& context);

  const Problem& problem() const { return *problem_; }
  const Partition& partition() const { return partition_; }
  const std::map<ClusterPair, Block>& blocks() const { return blocks_; }
  const Matrix& globalMoments() const { return globalMoments_; }  // Σ (w, y) (w, y)ᵀ

  int clusterOf(int term, int label) const { return label * problem_->terms() + term; }
  int termOf(int cluster) const { return cluster % problem_->terms(); }
  int labelOf(int cluster) const { return cluster / problem_->terms(); }

 private:
  void accumulate(ClusterPair key, const std::vector<int>& changes, const Context& context);

  std::shared_ptr<const Problem> problem_;
  Partition partition_;
  std::map<ClusterPair, Block> blocks_;
  Matrix globalMoments_;
};

}  // namespace scvc
