#include "clusters/normal_equations.h"

namespace scvc {

NormalEquations::NormalEquations(std::shared_ptr<const Problem> problem, const Partition& partition,
                                 const Context& context)
    : problem_(std::move(problem)), globalMoments_(dense::outer(problem_->leftover(), problem_->leftover())) {
  for (int site = 0; problem_->globals() > 0 && site < problem_->sites(); ++site) {
    context.checkpoint();
    const auto rows = problem_->rows(site).bottomRows(problem_->globals() + 1);
    dense::addOuter(globalMoments_, 1, rows, rows);
  }
  assign(partition, context);
}

void NormalEquations::assign(const Partition& next, const Context& context) {
  const int p = problem_->terms();
  const int sites = problem_->sites();
  require(countOf(next) == p, "labels for each term");
  for (const Labels& labels : next)
    require(countOf(labels) == sites && allWithin(labels, 0, (1 << 30) / p), "a label for each site");

  // A site that joins a block is listed as itself, and one that leaves as its complement.
  std::map<ClusterPair, std::vector<int>> changes;
  const auto note = [&](const Partition& partition, int k, int l, int site, bool joins) {
    const ClusterPair key = std::minmax(clusterOf(k, partition[k][site]), clusterOf(l, partition[l][site]));
    changes[key].push_back(joins ? site : ~site);
  };
  for (int k = 0; k < p; ++k) {
    for (int l = k; l < p; ++l) {
      context.checkpoint();
      for (int site = 0; site < sites; ++site) {
        if (!partition_.empty()) {
          if (partition_[k][site] == next[k][site] && partition_[l][site] == next[l][site]) continue;
          note(partition_, k, l, site, false);
        }
        note(next, k, l, site, true);
      }
    }
  }
  // The blocks, their factor and its inverse.
  context.requireMemory(24.0 * problem_->basisSize() * problem_->basisSize() * countOf(changes), "So many clusters");

  std::vector<ClusterPair> touched;
  for (const auto& [key, list] : changes) {
    Block& block = blocks_[key];
    for (const int change : list) block.sites += change >= 0 ? 1 : -1;
    if (block.sites > 0) {
      touched.push_back(key);
    } else {
      blocks_.erase(key);
    }
  }
  context.parallelFor(countOf(touched), [&](int i, int) { accumulate(touched[i], changes.at(touched[i]), context); });
  partition_ = next;
}

void NormalEquations::accumulate(ClusterPair key, const std::vector<int>& changes, const Context& context) {
  constexpr int kChunk = 128;
  const Problem& data = *problem_;
  const int size = data.basisSize();
  const int tail = key.first == key.second ? data.globals() + 1 : 0;
  Block& block = blocks_.at(key);
  if (block.gram.size() == 0) {
    block.gram.setZero(size, size);
    block.right.setZero(size, tail);
  }
  const int most = std::min(kChunk, countOf(changes));
  Matrix basis(size, most);
  Matrix scaled(size, most);
  Matrix moments(tail, most);
  for (int start = 0; start < countOf(changes); start += kChunk) {
    context.checkpoint();
    const int count = std::min(kChunk, countOf(changes) - start);
    for (int i = 0; i < count; ++i) {
      const int change = changes[start + i];
      const int site = change >= 0 ? change : ~change;
      const double sign = change >= 0 ? 1 : -1;
      const auto rows = data.rows(site);
      const auto x = rows.row(termOf(key.first));
      basis.col(i) = data.basis(site);
      scaled.col(i) = sign * x.dot(rows.row(termOf(key.second))) * basis.col(i);
      for (int j = 0; j < tail; ++j) moments(j, i) = sign * x.dot(rows.row(data.terms() + j));
      block.mass += sign * data.mass(site);
    }
    dense::addOuter(block.gram, 1, scaled.leftCols(count), basis.leftCols(count));
    dense::addOuter(block.right, 1, basis.leftCols(count), moments.leftCols(count));
  }
}

}  // namespace scvc
