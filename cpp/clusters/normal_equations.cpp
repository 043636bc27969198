#include "clusters/normal_equations.h"

#include <mutex>
#include <numeric>

#include "clusters/row_products.h"

namespace scvc {
namespace {

constexpr int kRowsInTask = 1024;
constexpr int kTasksAtOnce = 8;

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
  Changes changes(data, *whitening_->conditioning(), partition_, next);
  if (2 * changes.count >= changes.byTerm.size()) {
    partition_.clear();
    blocks_.clear();
    globalMoments_ = whitening_->leftoverWeight() * dense::outer(data.leftover(), data.leftover());
    changes.rows.resize(data.rowCount());
    std::iota(changes.rows.begin(), changes.rows.end(), 0);
  }
  moveMasses(next, context);
  for (int first = 0; first < countOf(changes.rows); first += kTasksAtOnce * kRowsInTask) {
    const int count = std::min(kTasksAtOnce * kRowsInTask, countOf(changes.rows) - first);
    addRows(&changes.rows[first], count, next, changes.byTerm, context);
  }
  for (auto at = blocks_.begin(); at != blocks_.end();) at = at->second.uses == 0 ? blocks_.erase(at) : std::next(at);
  partition_ = next;
  if (effects_) cross_ = std::make_shared<const EffectEquations::Cross>(effects_->crossWith(data, next, context));
}

// Among many clusters, one task's sums are nearly as large as the equations. So each is added and freed as soon as
// those before it are, which also keeps the rounding the same on any number of threads.
void NormalEquations::addRows(const int* rows, int count, const Partition& next, const std::vector<bool>& changes,
                              const Context& context) {
  std::vector<std::unique_ptr<RowProducts>> finished((count + kRowsInTask - 1) / kRowsInTask);
  int due = 0;
  std::mutex adding;
  context.parallelRanges(count, kRowsInTask, [&](int begin, int end, int) {
    auto own = std::make_unique<RowProducts>(*this, next);
    own->add(rows + begin, end - begin, changes, context);
    const std::lock_guard lock(adding);
    finished[begin / kRowsInTask] = std::move(own);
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
      target->uses += sign;
    }
  };
  for (int k = 0; k < problem_->terms(); ++k) {
    if (!partition_.empty() && partition_[k] == next[k]) continue;
    if (!partition_.empty()) move(k, partition_[k], -1);
    move(k, next[k], 1);
  }
}

}  // namespace scvc
