#include "clusters/normal_equations.h"

#include <numeric>

namespace scvc {
namespace {

constexpr int kProductRows = 128;  // fits the cache
constexpr int kBatchRows = 2048;   // a thread's task
constexpr int kBatchesAtOnce = 8;

std::vector<int> upTo(int count) {
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace

NormalEquations::NormalEquations(std::shared_ptr<const Problem> problem, std::shared_ptr<const Whitening> whitening,
                                 const Partition& partition, const Context& context)
    : problem_(std::move(problem)), whitening_(std::move(whitening)) {
  assign(partition, context);
}

void NormalEquations::assign(const Partition& next, const Context& context) {
  const Problem& data = *problem_;
  require(countOf(next) == data.terms(), "labels for each term");
  for (const Labels& labels : next) {
    require(countOf(labels) == data.sites() && allWithin(labels, 0, (1 << 30) / data.terms()), "a label for each site");
  }
  std::vector<int> sites;
  std::vector<int> rows;
  std::vector<bool> listed(data.rowCount());
  for (int site = 0; !partition_.empty() && site < data.sites(); ++site) {
    bool moves = false;
    for (int k = 0; k < data.terms(); ++k) moves = moves || partition_[k][site] != next[k][site];
    if (!moves) continue;
    sites.push_back(site);
    for (int r = data.firstRow(site); r < data.firstRow(site + 1); ++r) {
      whitening_->conditioning()->forEachUser(r, [&](int user, int) {
        if (!listed[user]) rows.push_back(user);
        listed[user] = true;
      });
    }
  }
  if (partition_.empty() || 2 * countOf(rows) > data.rowCount()) {
    blocks_.clear();
    globalMoments_ = whitening_->leftoverWeight() * dense::outer(data.leftover(), data.leftover());
    sites = upTo(data.sites());
    rows = upTo(data.rowCount());
  } else {
    accumulate(sites, rows, -1, context);
    for (auto at = blocks_.begin(); at != blocks_.end();) at = at->second.uses == 0 ? blocks_.erase(at) : std::next(at);
  }
  partition_ = next;
  accumulate(sites, rows, 1, context);
}

std::vector<NormalEquations::Batch> NormalEquations::batches(const std::vector<int>& rows,
                                                             const Context& context) const {
  const Conditioning& sets = *whitening_->conditioning();
  std::vector<Batch> result;
  std::map<std::vector<int>, int> open;
  std::vector<int> clusters;
  std::vector<int> sites;
  int current = -1;
  for (const int row : rows) {
    context.checkpoint();
    sites.clear();
    for (int j = 0; j < sets.size(); ++j) {
      if (sets.members(row)[j] != Conditioning::kNone) sites.push_back(problem_->siteOf(sets.members(row)[j]));
    }
    clusters.clear();
    for (int k = 0; k < problem_->terms(); ++k) {
      const Labels& labels = partition_[k];
      const int own = labels[sites.back()];
      clusters.push_back(clusterOf(k, own));
      for (const int site : sites) {
        if (labels[site] != own) clusters.push_back(clusterOf(k, labels[site]));
      }
    }
    std::sort(clusters.begin(), clusters.end());
    clusters.erase(std::unique(clusters.begin(), clusters.end()), clusters.end());
    if (current < 0 || result[current].clusters != clusters) current = open.try_emplace(clusters, -1).first->second;
    if (current < 0 || countOf(result[current].rows) == kBatchRows) {
      current = open[clusters] = countOf(result);
      result.push_back({clusters, {}});
    }
    result[current].rows.push_back(row);
  }
  return result;
}

// D Dᵀ, where D has a column for each whitened row: L entries for each of the batch's clusters, then (w, y). Only the
// blocks on and below the diagonal are sure to be filled.
Matrix NormalEquations::crossProducts(const Batch& batch, const Context& context) const {
  const Problem& data = *problem_;
  const Conditioning& sets = *whitening_->conditioning();
  const int size = data.basisSize();
  const int tail = data.globals() + 1;
  const int height = countOf(batch.clusters) * size + tail;
  Matrix products = Matrix::Zero(height, height);
  Matrix design;
  std::vector<std::pair<const int*, int>> labelled;  // by cluster: its term's labels, and its own
  std::vector<int> terms;
  for (const int cluster : batch.clusters) {
    labelled.emplace_back(partition_[termOf(cluster)].data(), labelOf(cluster));
    terms.push_back(termOf(cluster));
  }
  for (int start = 0; start < countOf(batch.rows); start += kProductRows) {
    context.checkpoint();
    design.setZero(height, std::min(kProductRows, countOf(batch.rows) - start));
    for (Index i = 0; i < design.cols(); ++i) {
      const int row = batch.rows[start + i];
      double* column = design.col(i).data();
      for (int j = 0; j < sets.size(); ++j) {
        const int member = sets.members(row)[j];
        if (member == Conditioning::kNone) continue;
        const double entry = whitening_->row(row)[j];
        const double* values = data.row(member);
        const int site = data.siteOf(member);
        const double* functions = data.basis(site).data();
        for (int c = 0; c < countOf(terms); ++c) {
          if (labelled[c].first[site] != labelled[c].second) continue;
          const double share = entry * values[terms[c]];
          for (int l = 0; l < size; ++l) column[c * size + l] += share * functions[l];
        }
        for (int l = 0; l < tail; ++l) column[height - tail + l] += entry * values[data.terms() + l];
      }
    }
    const int step = size > 3 ? size : height;
    for (int at = 0; at < height; at += step) {
      const int columns = at + step + tail > height ? height - at : step;
      dense::addOuter(products.block(at, at, height - at, columns), 1, design.bottomRows(height - at),
                      design.middleRows(at, columns));
      if (columns != step) break;
    }
  }
  return products;
}

NormalEquations::Block& NormalEquations::block(int first, int second) {
  Block& found = blocks_[{first, second}];
  if (found.gram.size() == 0) {
    found.gram.setZero(problem_->basisSize(), problem_->basisSize());
    found.right.setZero(problem_->basisSize(), first == second ? problem_->globals() + 1 : 0);
  }
  return found;
}

void NormalEquations::accumulate(const std::vector<int>& sites, const std::vector<int>& rows, int sign,
                                 const Context& context) {
  const int size = problem_->basisSize();
  const int tail = problem_->globals() + 1;
  // The blocks, their factor and its inverse.
  const auto requireRoom = [&] { context.requireMemory(24.0 * size * size * countOf(blocks_), "So many clusters"); };
  for (int k = 0; k < problem_->terms(); ++k) {
    std::vector<Block*> own(labelCount(partition_[k]));
    for (const int site : sites) {
      const int label = partition_[k][site];
      if (own[label] == nullptr) {
        own[label] = &block(clusterOf(k, label), clusterOf(k, label));
        requireRoom();
      }
      own[label]->mass += sign * problem_->mass(site);
      own[label]->uses += sign;
    }
  }
  const std::vector<Batch> all = batches(rows, context);
  for (int first = 0; first < countOf(all); first += kBatchesAtOnce) {
    std::vector<Matrix> products(std::min(kBatchesAtOnce, countOf(all) - first));
    context.parallelFor(countOf(products), [&](int i, int) { products[i] = crossProducts(all[first + i], context); });
    for (int i = 0; i < countOf(products); ++i) {
      const auto& [clusters, members] = all[first + i];
      for (int a = 0; a < countOf(clusters); ++a) {
        for (int b = a; b < countOf(clusters); ++b) {
          Block& target = block(clusters[a], clusters[b]);
          target.uses += sign * countOf(members);
          target.gram += sign * products[i].block(b * size, a * size, size, size).transpose();
          if (a == b) target.right += sign * products[i].bottomRows(tail).middleCols(a * size, size).transpose();
        }
      }
      globalMoments_ += sign * products[i].bottomRightCorner(tail, tail);
      requireRoom();
    }
  }
}

}  // namespace scvc
