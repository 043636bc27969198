#include "clusters/row_products.h"

namespace scvc {
namespace {

constexpr Index kDesignEntries = 16384;  // fit the second cache
constexpr int kUsualWaiting = 32;

}  // namespace

RowProducts::RowProducts(const NormalEquations& equations, const Partition& next)
    : equations_(equations),
      problem_(equations.problem()),
      next_(next),
      globalMoments_(Matrix::Zero(problem_.globals() + 1, problem_.globals() + 1)),
      mostColumns_(2 * problem_.terms() * equations.whitening()->conditioning()->size()) {}

void RowProducts::add(const int* rows, int count, const std::vector<bool>& changes, const Context& context) {
  const int p = problem_.terms();
  const Partition& before = equations_.partition();
  shares_.resize(static_cast<std::size_t>(mostColumns_) * equations_.whitening()->conditioning()->size());
  for (int i = 0; i < count; ++i) {
    context.checkpoint();
    findMembers(rows[i]);
    columns_.clear();
    for (int k = 0; k < p; ++k) {
      const bool moves = before.empty() || changes[static_cast<std::size_t>(rows[i]) * p + k];
      addColumns(k, next_[k], moves ? 1 : 0);
      if (moves && !before.empty()) addColumns(k, before[k], -1);
    }
    addDesign();
    equations_.requireRoom(countOf(sums_), context);
  }
  flush();
  designs_.resize(0);
}

void RowProducts::findMembers(int row) {
  const Whitening& whitening = *equations_.whitening();
  const Conditioning& sets = *whitening.conditioning();
  members_.resize(sets.size());
  terms_.resize(sets.size());
  int count = 0;
  for (int j = 0; j < sets.size(); ++j) {
    const int member = sets.members(row)[j];
    if (member == Conditioning::kNone) continue;
    const int site = problem_.siteOf(member);
    members_[count] = {site, whitening.row(row)[j], problem_.row(member)};
    terms_[count] = {problem_.basis(site).data(), &shares_[static_cast<std::size_t>(count) * mostColumns_]};
    ++count;
  }
  members_.resize(count);
  terms_.resize(count);
}

void RowProducts::addColumns(int term, const Labels& labels, int sign) {
  const int* labelOf = labels.data();
  const int own = labelOf[members_.back().site];
  int differences = 0;
  double* share = &shares_[columns_.size()];
  for (const auto& [site, entry, values] : members_) {
    *share = entry * values[term];
    differences |= labelOf[site] ^ own;
    share += mostColumns_;
  }
  const int first = countOf(columns_);
  columns_.push_back({equations_.clusterOf(term, own), sign});
  // Most rows lie within one cluster. Otherwise, the other members' shares move to columns of their own.
  for (int j = 0; differences != 0 && j < countOf(members_); ++j) {
    const int cluster = equations_.clusterOf(term, labelOf[members_[j].site]);
    int column = first;
    while (column < countOf(columns_) && columns_[column].cluster != cluster) ++column;
    if (column == countOf(columns_)) {
      columns_.push_back({cluster, sign});
      for (int i = 0; i < countOf(members_); ++i) shares_[i * mostColumns_ + column] = 0;
    }
    std::swap(shares_[j * mostColumns_ + first], shares_[j * mostColumns_ + column]);
  }
}

void RowProducts::addDesign() {
  const Index size = problem_.basisSize();
  const Index tail = problem_.globals() + 1;
  const int count = countOf(columns_);
  if (used_ + count * size + tail > designs_.size()) {
    flush();
    designs_.setZero(std::max(kDesignEntries, count * size + tail));
  }
  double* design = designs_.data() + used_;
  double* rest = design + count * size;
  used_ += count * size + tail;
  kernels().addOuters({design, size, count, size}, 1, terms_.data(), countOf(terms_));
  for (Index l = 0; l < tail; ++l) {
    double total = 0;
    for (const Member& member : members_) total += member.entry * member.values[problem_.terms() + l];
    rest[l] = total;
  }
  if (equations_.partition().empty()) waitingMoments_.push_back({rest, rest});

  for (int a = 0; a < count; ++a) {
    const auto [cluster, sign] = columns_[a];
    if (sign == 0) continue;
    const int side = sign < 0 ? 1 : 0;
    sumOf({cluster, cluster}).waitingRight[side].push_back({design + a * size, rest});
    for (int b = 0; b < count; ++b) {
      if (columns_[b].sign != 0 && (columns_[b].sign != sign || b < a)) continue;
      const auto [low, high] = cluster < columns_[b].cluster ? std::pair(a, b) : std::pair(b, a);
      Sum& sum = sumOf({columns_[low].cluster, columns_[high].cluster});
      sum.waiting[side].push_back({design + low * size, design + high * size});
      sum.block.uses += sign;
    }
  }
}

RowProducts::Sum& RowProducts::sumOf(const ClusterPair& clusters) {
  const auto hash = static_cast<unsigned>(clusters.first) * 61U + static_cast<unsigned>(clusters.second);
  int& place = recent_[hash % recent_.size()];
  if (place < countOf(sums_) && sums_[place].clusters == clusters) return sums_[place];
  place = places_.try_emplace(clusters, countOf(sums_)).first->second;
  if (place == countOf(sums_)) {
    sums_.push_back({clusters, equations_.emptyBlock(clusters), {}, {}});
    for (std::vector<OuterProduct>& terms : sums_.back().waiting) terms.reserve(kUsualWaiting);
  }
  return sums_[place];
}

void RowProducts::flush() {
  const auto settle = [](Matrix& total, double sign, std::vector<OuterProduct>& terms) {
    if (!terms.empty()) dense::addOuters(total, sign, terms);
    terms.clear();
  };
  for (Sum& sum : sums_) {
    for (const int side : {0, 1}) {
      settle(sum.block.gram, 1 - 2 * side, sum.waiting[side]);
      settle(sum.block.right, 1 - 2 * side, sum.waitingRight[side]);
    }
  }
  settle(globalMoments_, 1, waitingMoments_);
  used_ = 0;
}

}  // namespace scvc
