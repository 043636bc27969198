#include "gwr/ranking.h"

#include <utility>

namespace scvc::gwr {

double Ranking::squaredChord(const Point& query, double rank) {
  const double lastRank = std::exchange(rank_, std::min(rank, tree_.node(0).mass));
  const double step = std::sqrt(squaredDistance(query, last_));
  const double margin = step + 1e-9 * (step + lastChord_);
  low_ = rank_ >= lastRank && lastChord_ > margin ? (lastChord_ - margin) * (lastChord_ - margin) : 0;
  high_ = rank_ <= lastRank && lastChord_ >= 0 ? (lastChord_ + margin) * (lastChord_ + margin) : HUGE_VAL;
  if (low_ == 0 || high_ == HUGE_VAL) high_ = std::min(high_, ceiling(query));
  nearer_ = 0;
  count_ = 0;
  collect(0, query);
  const double square = select();
  last_ = query;
  lastChord_ = std::sqrt(square);
  return square;
}

// The far corner of a nearby node that has enough rows by itself.
double Ranking::ceiling(const Point& query) const {
  const SiteTree::Node* node = &tree_.node(0);
  while (node->left >= 0) {
    const SiteTree::Node& left = tree_.node(node->left);
    const SiteTree::Node& right = tree_.node(node->left + 1);
    const SiteTree::Node& nearer = left.box.least(query) <= right.box.least(query) ? left : right;
    if (nearer.mass < rank_) break;
    node = &nearer;
  }
  return node->box.most(query) * (1 + 1e-9);
}

void Ranking::collect(int index, const Point& query) {
  const SiteTree::Node& node = tree_.node(index);
  if (node.box.least(query) > high_) return;
  if (node.box.most(query) < low_) {
    nearer_ += node.mass;
  } else if (node.left >= 0) {
    collect(node.left, query);
    collect(node.left + 1, query);
  } else {
    if (count_ + node.end - node.begin > countOf(candidates_)) candidates_.resize(2 * count_ + node.end - node.begin);
    double nearer = 0;
    for (int source = node.begin; source < node.end; ++source) {
      const double square = squaredDistance(query, tree_.point(source));
      const int below = static_cast<int>(square < low_);
      candidates_[count_] = {square, tree_.mass(source)};
      count_ += static_cast<int>(square <= high_) - below;
      nearer += below * tree_.mass(source);
    }
    nearer_ += nearer;
  }
}

// Histograms narrow the candidates down to a few, which are sorted.
double Ranking::select() {
  constexpr int kBins = 32;
  while (count_ > 8) {
    const double scale = (kBins - 0.5) / (high_ - low_);
    if (!(scale > 0 && scale < HUGE_VAL)) break;
    const auto binOf = [&, low = low_](double square) { return static_cast<int>((square - low) * scale); };
    std::array<double, kBins> masses{};
    for (int i = 0; i < count_; ++i) masses[binOf(candidates_[i].square)] += candidates_[i].mass;
    int bin = 0;
    while (bin + 1 < kBins && nearer_ + masses[bin] < rank_) nearer_ += masses[bin++];
    int kept = 0;
    for (int i = 0; i < count_; ++i) {
      candidates_[kept] = candidates_[i];
      kept += static_cast<int>(binOf(candidates_[i].square) == bin);
    }
    count_ = kept;
    low_ = HUGE_VAL;
    high_ = 0;
    for (int i = 0; i < count_; ++i) {
      low_ = std::min(low_, candidates_[i].square);
      high_ = std::max(high_, candidates_[i].square);
    }
  }
  std::sort(candidates_.begin(), candidates_.begin() + count_,
            [](const Candidate& a, const Candidate& b) { return a.square < b.square; });
  for (int i = 0; i < count_; ++i) {
    nearer_ += candidates_[i].mass;
    if (nearer_ >= rank_) return candidates_[i].square;
  }
  return high_;
}

}  // namespace scvc::gwr
