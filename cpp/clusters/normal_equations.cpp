#include "clusters/normal_equations.h"

#include <mutex>
#include <numeric>

#include "clusters/row_products.h"

namespace scvc {
namespace {

constexpr int kRowsInTask = 1024;
constexpr int kTasksAtOnce = 64;

// The whitened rows that have a member whose cluster changes.
struct Changes {
  Changes(const Problem& problem, const Conditioning& sets, const Partition& before, const Partition& next)
      : byTerm(before.empty() ? 0 : static_cast<std::size_t>(problem.rowCount()) * problem.terms()) {
    std::vector<bool> listed(problem.rowCount());
    for (int k = 0; k < countOf(before); ++k) {
      if (before[k] == next[k]) continue;
      for (int r = 0; r < problem.rowCount(); ++r) {
        if (before[k][problem.siteOf(r)] == next[k][problem.siteOf(r)]) continue;
        sets.forEachUser(r, [&](int user, int) {
          auto flag = byTerm[static_cast<std::size_t>(user) * problem.terms() + k];
          count += flag ? 0 : 1;
          flag = listed[user] = true;
        });
      }
    }
    for (int r = 0; r < problem.rowCount(); ++r) {
      if (listed[r]) rows.push_back(r);
    }
  }

  std::vector<bool> byTerm;  // p × rows
  std::size_t count = 0;     // of those that are set
  std::vector<int> rows;
};

// By term and label: the label that it gets. Empty unless every cluster goes whole into one.
Partition mergedLabels(const Partition& before, const Partition& next) {
  Partition targets;
  for (int k = 0; k < countOf(before); ++k) {
    Labels& target = targets.emplace_back(labelCount(before[k]), -1);
    for (int site = 0; site < countOf(next[k]); ++site) {
      int& label = target[before[k][site]];
      if (label == next[k][site]) continue;
      if (label >= 0) return {};
      label = next[k][site];
    }
  }
  return targets;
}

}  // namespace

NormalEquations::NormalEquations(std::shared_ptr<const Problem> problem, std::shared_ptr<const Whitening> whitening,
                                 const Partition& partition, const Context& context)
    : problem_(std::move(problem)), whitening_(std::move(whitening)) {
  if (problem_->effects() != nullptr)
    effects_ = std::make_shared<const EffectEquations>(*problem_, *whitening_, context);
  assign(partition, context);
}

void NormalEquations::assign(const Partition& next, const Context& context) {
  const Problem& data = *problem_;
  require(countOf(next) == data.terms(), "labels for each term");
  for (const Labels& labels : next) {
    require(countOf(labels) == data.sites() && allWithin(labels, 0, (1 << 30) / data.terms()), "a label for each site");
  }
  if (const Partition targets = mergedLabels(partition_, next); !targets.empty()) {
    mergeBlocks(targets);
  } else {
    moveSites(next, context);
  }
  partition_ = next;
  if (effects_) cross_ = std::make_shared<const EffectEquations::Cross>(effects_->crossWith(data, next, context));
}

// A merged cluster's columns are the sums of its parts'.
void NormalEquations::mergeBlocks(const Partition& targets) {
  const auto targetOf = [&](int cluster) {
    return clusterOf(termOf(cluster), targets[termOf(cluster)][labelOf(cluster)]);
  };
  std::vector<decltype(blocks_)::node_type> moved;
  for (auto at = blocks_.begin(); at != blocks_.end();) {
    const auto [g, h] = (at++)->first;
    if (targetOf(g) != g || targetOf(h) != h) moved.push_back(blocks_.extract(std::prev(at)));
  }
  for (const auto& node : moved) {
    const int g = targetOf(node.key().first);
    const int h = targetOf(node.key().second);
    const Block& part = node.mapped();
    const bool diagonal = node.key().first == node.key().second;
    Block& target = block(std::minmax(g, h));
    if (g <= h) target.gram += part.gram;
    if (g >= h && !diagonal) target.gram += part.gram.transpose();
    if (diagonal) target.right += part.right;
    target.mass += part.mass;
    target.sites += part.sites;
    target.uses += part.uses;
  }
}

void NormalEquations::moveSites(const Partition& next, const Context& context) {
  const Problem& data = *problem_;
  Changes changes(data, *whitening_->conditioning(), partition_, next);
  if (2 * changes.count >= changes.byTerm.size()) {
    partition_.clear();
    blocks_.clear();
    globalMoments_ = whitening_->leftoverWeight() * dense::outer(data.leftover(), data.leftover());
    changes.rows.resize(data.rowCount());
    std::iota(changes.rows.begin(), changes.rows.end(), 0);
  }
  moveMasses(next, context);
  std::vector<bool> divided(data.terms());
  for (int k = 0; k < data.terms(); ++k)
    divided[k] = isDivided(next[k]) || (!partition_.empty() && isDivided(partition_[k]));
  for (int first = 0; first < countOf(changes.rows); first += kTasksAtOnce * kRowsInTask) {
    const int count = std::min(kTasksAtOnce * kRowsInTask, countOf(changes.rows) - first);
    addRows(&changes.rows[first], count, next, divided, changes.byTerm, context);
  }
  std::vector<int> gone;
  for (const auto& [clusters, own] : blocks_) {
    if (clusters.first == clusters.second && own.sites == 0) gone.push_back(clusters.first);
  }
  const auto isGone = [&](int cluster) { return std::binary_search(gone.begin(), gone.end(), cluster); };
  for (auto at = blocks_.begin(); at != blocks_.end();) {
    const auto [g, h] = at->first;
    at = isGone(g) || isGone(h) || (g != h && at->second.uses == 0) ? blocks_.erase(at) : std::next(at);
  }
}

// Among many clusters, one task's sums are nearly as large as the equations. So each is added and freed as soon as
// those before it are, which also keeps the rounding the same on any number of threads.
void NormalEquations::addRows(const int* rows, int count, const Partition& next, const std::vector<bool>& divided,
                              const std::vector<bool>& changes, const Context& context) {
  // An even number of tasks of one length, unless there are very few rows.
  const int length = std::max(kRowsInTask / 4, 1 + count / (2 + count / (2 * kRowsInTask) * 2));
  std::vector<std::unique_ptr<RowProducts>> finished((count + length - 1) / length);
  int due = 0;
  std::mutex adding;
  context.parallelRanges(count, length, [&](int begin, int end, int) {
    auto own = std::make_unique<RowProducts>(*this, next, divided);
    own->add(rows + begin, end - begin, changes, context);
    const std::lock_guard lock(adding);
    finished[begin / length] = std::move(own);
    while (due < countOf(finished) && finished[due]) {
      const std::unique_ptr<RowProducts> part = std::move(finished[due++]);
      for (const RowProducts::Sum& sum : part->sums()) {
        Block& target = block(sum.clusters);
        target.gram += sum.block.gram;
        target.right += sum.block.right;
        target.uses += sum.block.uses;
      }
      globalMoments_ += part->globalMoments();
      requireRoom(countOf(blocks_), context);
    }
  });
}

NormalEquations::Block NormalEquations::emptyBlock(const ClusterPair& clusters) const {
  const int size = problem_->basisSize();
  return {Matrix::Zero(size, size),
          Matrix::Zero(size, clusters.first == clusters.second ? problem_->globals() + 1 : 0)};
}

NormalEquations::Block& NormalEquations::block(const ClusterPair& clusters) {
  Block& found = blocks_[clusters];
  if (found.gram.size() == 0) found = emptyBlock(clusters);
  return found;
}

// For the blocks, their factor and its inverse.
void NormalEquations::requireRoom(int blocks, const Context& context) const {
  const double size = problem_->basisSize();
  context.requireMemory(24 * size * size * blocks, "So many clusters");
}

void NormalEquations::moveMasses(const Partition& next, const Context& context) {
  const auto move = [&](int k, const Labels& labels, int sign) {
    std::vector<Block*> own(labelCount(labels));
    for (int site = 0; site < problem_->sites(); ++site) {
      if (!partition_.empty() && partition_[k][site] == next[k][site]) continue;
      Block*& target = own[labels[site]];
      if (target == nullptr) {
        target = &block({clusterOf(k, labels[site]), clusterOf(k, labels[site])});
        requireRoom(countOf(blocks_), context);
      }
      target->mass += sign * problem_->mass(site);
      target->sites += sign;
    }
  };
  for (int k = 0; k < problem_->terms(); ++k) {
    if (!partition_.empty() && partition_[k] == next[k]) continue;
    if (!partition_.empty()) move(k, partition_[k], -1);
    move(k, next[k], 1);
  }
}

}  // namespace scvc
