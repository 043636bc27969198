#include "clusters/row_products.h"

namespace scvc {
namespace {

constexpr int kColumnEntries = 2560;  // of one term's designs in a batch, so that two terms' fit the first cache
constexpr int kUsualWaiting = 32;

}  // namespace

RowProducts::RowProducts(const NormalEquations& equations, const Partition& next, const std::vector<bool>& divided)
    : equations_(equations),
      problem_(equations.problem()),
      next_(next),
      divided_(divided),
      globalMoments_(Matrix::Zero(problem_.globals() + 1, problem_.globals() + 1)) {}

void RowProducts::add(const int* rows, int count, const std::vector<bool>& changes, const Context& context) {
  const int p = problem_.terms();
  const int size = problem_.basisSize();
  const Partition& before = equations_.partition();
  const Whitening& whitening = *equations_.whitening();
  const Conditioning& sets = *whitening.conditioning();
  Matrix designs(p * size + problem_.globals() + 1, std::min(count, std::clamp(kColumnEntries / size, 32, 256)));
  const int mostParts = 2 * p * sets.size();  // of one row
  parts_.resize(size, mostParts + (sets.size() > 1 ? 2 * p * designs.cols() : 0));
  for (int first = 0; first < count; first += static_cast<int>(designs.cols())) {
    context.checkpoint();
    const int batch = std::min(count - first, static_cast<int>(designs.cols()));
    kernels().fillDesigns({rows + first, batch, sets.size(), sets.members(0), whitening.row(0),
                           problem_.rowSites().data(), problem_.row(0), problem_.width(), p, problem_.basis()->data(),
                           size, designs.data()});
    for (int i = 0; i < batch; ++i) {
      if (usedParts_ + mostParts > parts_.cols()) flush();
      const int row = rows[first + i];
      columns_.clear();
      for (int k = 0; k < p; ++k) {
        const bool moves = before.empty() || changes[static_cast<std::size_t>(row) * p + k];
        addColumns(row, k, next_[k], {0, moves ? 1 : 0, &designs(k * size, i)});
        if (moves && !before.empty()) addColumns(row, k, before[k], {0, -1, &designs(k * size, i)});
      }
      addProducts(&designs(p * size, i));
      equations_.requireRoom(countOf(sums_), context);
    }
    flush();
  }
  parts_.resize(0, 0);
}

// Most rows lie within one cluster. Otherwise, the other members' shares move to columns of their own.
void RowProducts::addColumns(int row, int term, const Labels& labels, Column whole) {
  whole.cluster = equations_.clusterOf(term, labels[problem_.siteOf(row)]);
  columns_.push_back(whole);
  if (!divided_[term]) return;
  const Whitening& whitening = *equations_.whitening();
  const Conditioning& sets = *whitening.conditioning();
  const int first = countOf(columns_) - 1;
  const auto designOf = [&](int column) { return Vector::Map(columns_[column].design, parts_.rows()); };
  for (int j = 0, own = labels[problem_.siteOf(row)]; j + 1 < sets.size(); ++j) {
    const int member = sets.members(row)[j];
    if (member == Conditioning::kNone || labels[problem_.siteOf(member)] == own) continue;
    const int site = problem_.siteOf(member);
    const int cluster = equations_.clusterOf(term, labels[site]);
    int column = first + 1;
    while (column < countOf(columns_) && columns_[column].cluster != cluster) ++column;
    if (column == countOf(columns_))
      columns_.push_back({cluster, whole.sign, parts_.col(usedParts_++).setZero().data()});
    designOf(column) += whitening.row(row)[j] * problem_.row(member)[term] * problem_.basis(site);
  }
  if (countOf(columns_) == first + 1) return;
  auto rest = parts_.col(usedParts_++);
  rest = designOf(first);
  for (int column = first + 1; column < countOf(columns_); ++column) rest -= designOf(column);
  columns_[first].design = rest.data();
}

void RowProducts::addProducts(const double* rest) {
  if (equations_.partition().empty()) waitingMoments_.push_back({rest, rest});
  for (auto a = columns_.begin(); a != columns_.end(); ++a) {
    const auto [cluster, sign, design] = *a;
    if (sign == 0) continue;
    const int side = sign < 0 ? 1 : 0;
    for (auto b = columns_.begin(); b != columns_.end(); ++b) {
      if (b->sign != 0 && (b->sign != sign || b < a)) continue;
      const auto [low, high] = cluster < b->cluster ? std::pair(a, b) : std::pair(b, a);
      Sum& sum = sumOf({low->cluster, high->cluster});
      if (sum.waiting[0].empty() && sum.waiting[1].empty()) pending_.push_back(static_cast<int>(&sum - sums_.data()));
      sum.waiting[side].push_back({low->design, high->design});
      if (a == b) sum.waitingRight[side].push_back({design, rest});
      sum.block.uses += sign;
    }
  }
}

RowProducts::Sum& RowProducts::sumOf(const ClusterPair& clusters) {
  const auto hash = static_cast<unsigned>(clusters.first) * 61U + static_cast<unsigned>(clusters.second);
  int& place = recent_[hash % recent_.size()];
  if (place >= countOf(sums_) || sums_[place].clusters != clusters) place = placeOf(clusters);
  return sums_[place];
}

int RowProducts::placeOf(const ClusterPair& clusters) {
  const auto [at, fresh] = places_.try_emplace(clusters, countOf(sums_));
  if (fresh) {
    sums_.push_back({clusters, equations_.emptyBlock(clusters), {}, {}});
    sums_.back().waiting[0].reserve(kUsualWaiting);
  }
  return at->second;
}

void RowProducts::flush() {
  const auto settle = [](Matrix& total, double sign, std::vector<OuterProduct>& terms) {
    if (!terms.empty()) dense::addOuters(total, sign, terms);
    terms.clear();
  };
  for (const int place : pending_) {
    Sum& sum = sums_[place];
    for (const int side : {0, 1}) {
      settle(sum.block.gram, 1 - 2 * side, sum.waiting[side]);
      settle(sum.block.right, 1 - 2 * side, sum.waitingRight[side]);
    }
  }
  settle(globalMoments_, 1, waitingMoments_);
  pending_.clear();
  usedParts_ = 0;
}

}  // namespace scvc
