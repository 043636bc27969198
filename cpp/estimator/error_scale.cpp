#include "estimator/error_scale.h"

#include <numeric>

#include "fields/neighbors.h"
#include "support/sample.h"

// Each part is one idea: a row's error is about as large as those of its peers, who share its level, have predictions
// like it, or lie near it. How many peers count, and how far their mean is trusted, is chosen by cross-validation.
namespace scvc {
namespace {

constexpr double kTailDf = 6;                     // of Student's law, by which the choices are scored
constexpr double kClearGain = 8;                  // in −2 log likelihood
constexpr std::array kPriorRows{1.0, 5.0, 25.0};  // A mean is drawn towards the overall one, as if by so many rows.
constexpr std::array kNearSites{8, 24, 72};
constexpr std::array kRankShares{0.05, 0.15};  // of the rows, on either side
constexpr int kKnots = 17;
constexpr int kMostScoredRows = 4000;

using Pool = Eigen::Array2d;  // of some errors: the sum of their sizes, and their count

// A part of the scale: by row, the pools of its peers, in one or more widths.
struct Choice {
  int width = -1;  // none
  double prior = 0;

  double scaleOf(const Pool& pool) const { return (pool[0] + prior) / (pool[1] + prior); }
};

// `sizes` have a mean of 1. They are divided by the scale that is chosen, and returned to that mean.
class Chooser {
 public:
  explicit Chooser(Vector sizes) : sizes_(std::move(sizes)), squares_(sizes_.squaredNorm()) { normalize(); }

  const Vector& sizes() const { return sizes_; }
  // What keeps the errors' mean square as it was.
  double common() const { return unit_ * std::sqrt(sizes_.squaredNorm() / squares_); }

  template <class PeersOf>
  Choice choose(int widths, const PeersOf& peersOf) const {
    Choice best;
    double least = cost([](int) { return 1.0; }) - kClearGain;
    for (int width = 0; width < widths; ++width) {
      for (const double prior : kPriorRows) {
        const Choice choice{width, prior};
        const double tried = cost([&](int i) { return choice.scaleOf(peersOf(i, width)); });
        if (tried >= least) continue;
        least = tried;
        best = choice;
      }
    }
    return best;
  }

  template <class PeersOf>
  void apply(const Choice& choice, const PeersOf& peersOf) {
    Vector scales(sizes_.size());
    for (int i = 0; i < countOf(scales); ++i) scales[i] = choice.scaleOf(peersOf(i, choice.width));
    sizes_.array() /= scales.array();
    normalize();
  }

 private:
  void normalize() {
    unit_ *= sizes_.mean();
    sizes_ /= sizes_.mean();
  }

  // Student's errors of this df have a mean size of about 0.92 of their scale.
  template <class ScaleOf>
  double cost(const ScaleOf& scaleOf) const {
    const double share = 1.0 * kMostScoredRows / countOf(sizes_);
    double total = 0;
    for (int i = 0; i < countOf(sizes_); ++i) {
      if (!isSampled(i, share)) continue;
      const double scale = scaleOf(i);
      const double z = 0.92 * sizes_[i] / scale;
      total += std::log(scale * scale) + (kTailDf + 1) * std::log(1 + z * z / kTailDf);
    }
    return total;
  }

  Vector sizes_;
  double squares_;
  double unit_ = 1;
};

std::vector<double> byLevel(Chooser& chooser, const std::vector<int>& levels, const std::vector<int>& rows) {
  std::vector<Pool> pools(1 + *std::max_element(levels.begin(), levels.end()), Pool::Zero());
  const auto own = [&](int i) { return Pool(chooser.sizes()[i], 1); };
  for (int i = 0; i < countOf(rows); ++i) pools[levels[rows[i]]] += own(i);
  const auto peersOf = [&](int i, int) -> Pool { return pools[levels[rows[i]]] - own(i); };
  const Choice choice = chooser.choose(1, peersOf);
  if (choice.width < 0) return {};
  chooser.apply(choice, peersOf);
  std::vector<double> scales;
  scales.reserve(pools.size());
  for (const Pool& pool : pools) scales.push_back(choice.scaleOf(pool));
  return scales;
}

void byPredicted(Chooser& chooser, const std::vector<double>& links, ErrorScale& result) {
  const int n = countOf(links);
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return links[a] < links[b]; });
  std::vector<int> rank(n);
  std::vector<Pool> below{Pool::Zero()};
  for (int at = 0; at < n; ++at) {
    rank[order[at]] = at;
    below.emplace_back(below.back() + Pool(chooser.sizes()[order[at]], 1));
  }
  const auto around = [&](int at, int width) -> Pool {
    const auto reach = static_cast<int>(kRankShares[width] * n);
    return below[std::min(n, at + reach + 1)] - below[std::max(0, at - reach)];
  };
  const auto peersOf = [&](int i, int width) -> Pool { return around(rank[i], width) - Pool(chooser.sizes()[i], 1); };
  const Choice choice = chooser.choose(countOf(kRankShares), peersOf);
  if (choice.width < 0) return;
  chooser.apply(choice, peersOf);
  for (int knot = 0; knot < kKnots; ++knot) {
    const int at = knot * (n - 1) / (kKnots - 1);
    result.predicted.push_back(links[order[at]]);
    result.byPredicted.push_back(choice.scaleOf(around(at, choice.width)));
  }
}

std::vector<double> bySite(Chooser& chooser, const Observations& observed, const Layout& layout,
                           const std::vector<int>& rows, const Context& context) {
  std::vector<int> placeOf;  // by left-out row: its site's place among theirs
  std::vector<Point> points;
  std::vector<Pool> own;
  for (int i = 0, last = -1; i < countOf(rows); ++i) {
    if (const int site = observed.siteOf(rows[i]); std::exchange(last, site) != site) {
      points.push_back(layout.snapped(layout.point(site)));
      own.emplace_back(Pool::Zero());
    }
    own.back() += Pool(chooser.sizes()[i], 1);
    placeOf.push_back(countOf(own) - 1);
  }
  const KdTree tree(points);
  std::vector<std::array<Pool, kNearSites.size()>> near(points.size());
  context.parallelRanges(tree.size(), 256, [&](int begin, int end, int) {
    std::vector<Neighbor> found;
    for (int position = begin; position < end; ++position) {
      const int place = tree.indexAt(position);
      tree.nearestAgain(points[place], kNearSites.back(), found);
      Pool pool = Pool::Zero();
      for (int width = 0, j = 0; width < countOf(kNearSites); ++width) {
        for (; j < std::min(kNearSites[width], countOf(found)); ++j) pool += own[found[j].index];
        near[place][width] = pool;
      }
    }
  });
  const auto peersOf = [&](int i, int width) -> Pool { return near[placeOf[i]][width] - own[placeOf[i]]; };
  const Choice choice = chooser.choose(countOf(kNearSites), peersOf);
  if (choice.width < 0) return {};
  chooser.apply(choice, peersOf);
  std::vector<double> scales(layout.sites());
  context.parallelRanges(layout.sites(), 4096, [&](int begin, int end, int) {
    std::vector<Neighbor> found;
    for (int site = begin; site < end; ++site) {
      tree.nearest(layout.snapped(layout.point(site)), 1, found);
      scales[site] = choice.scaleOf(near[found[0].index][choice.width]);
    }
  });
  return scales;
}

}  // namespace

ErrorScale fitErrorScale(const Observations& rows, const Layout& layout, const LeftOut& leftOut, Vector sizes,
                         const std::vector<std::vector<int>>& factors, const Context& context) {
  for (const std::vector<int>& levels : factors)
    require(levels.size() == rows.weights.size() && allWithin(levels, 0, countOf(levels)), "a level for each row");
  ErrorScale result;
  result.byLevel.resize(factors.size());
  if (sizes.size() == 0 || !(sizes.mean() > 0 && sizes.allFinite())) return result;
  Chooser chooser(std::move(sizes));
  for (int f = 0; f < countOf(factors); ++f) result.byLevel[f] = byLevel(chooser, factors[f], leftOut.rows);
  byPredicted(chooser, leftOut.links, result);
  result.bySite = bySite(chooser, rows, layout, leftOut.rows, context);
  result.common = chooser.common();
  return result;
}

}  // namespace scvc
