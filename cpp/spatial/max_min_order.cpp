#include "spatial/max_min_order.h"

namespace scvc {
namespace {

// Once one point in so many is chosen, a choice matters only nearby. The order then goes on within pieces of at most so
// many points, which fit the cache and need not wait for each other.
constexpr int kExactShare = 32;
constexpr int kPiece = 4096;

// Each point's squared distance from the nearest chosen one. Each node of a tree knows its widest gap, so a newly
// chosen point visits only the nodes in which it might narrow one.
template <std::size_t kAxes>
class Gaps {
 public:
  explicit Gaps(const KdTreeOf<kAxes>& tree)
      : tree_(tree), gaps_(tree.size(), HUGE_VAL), widest_(tree.nodes().size(), {{HUGE_VAL, 0}, 0}) {}

  // Both by position in the tree's order.
  int widest(int node = 0) const { return widest_[node].position; }
  const Neighbor& widestGap(int node) const { return widest_[node].gap; }
  // Of the points whose gaps lie within `tie` of the widest, the one of the lowest index.
  int widestWithin(double tie) const {
    const double least = std::pow(std::max(0.0, std::sqrt(std::max(0.0, widest_[0].gap.squaredDistance)) - tie), 2);
    int best = widest();
    for (std::vector<int> open{0}; !open.empty();) {
      const int index = open.back();
      open.pop_back();
      const auto& node = tree_.nodes()[index];
      if (widest_[index].gap.squaredDistance < least) continue;
      if (node.left >= 0) open.insert(open.end(), {node.left, node.left + 1});
      for (int i = node.begin; node.left < 0 && i < node.end; ++i) {
        if (gaps_[i] >= least && tree_.indexAt(i) < tree_.indexAt(best)) best = i;
      }
    }
    return best;
  }

  // Only the gaps within that node are narrowed.
  void choose(int position, int node = 0) {
    gaps_[position] = kChosen;
    narrow(node, position);
  }

 private:
  static constexpr double kChosen = -1;

  struct Widest {
    Neighbor gap;
    int position;
  };

  void narrow(int index, int chosen) {
    const auto& node = tree_.nodes()[index];
    const PointOf<kAxes>& point = tree_.pointAt(chosen);
    const bool holds = node.begin <= chosen && chosen < node.end;
    if (!holds && node.box.least(point) >= widest_[index].gap.squaredDistance) return;
    if (node.left >= 0) {
      narrow(node.left, chosen);
      narrow(node.left + 1, chosen);
      widest_[index] = widest_[node.left + (widest_[node.left].gap < widest_[node.left + 1].gap ? 1 : 0)];
      return;
    }
    double most = kChosen;
    for (int i = node.begin; i < node.end; ++i) {
      gaps_[i] = std::min(gaps_[i], squaredDistance(point, tree_.pointAt(i)));
      most = std::max(most, gaps_[i]);
    }
    Widest widest{{most, -1}, 0};
    for (int i = node.begin; i < node.end; ++i) {
      if (gaps_[i] == most && tree_.indexAt(i) > widest.gap.index) widest = {{most, tree_.indexAt(i)}, i};
    }
    widest_[index] = widest;
  }

  const KdTreeOf<kAxes>& tree_;
  std::vector<double> gaps_;
  std::vector<Widest> widest_;  // by node
};

template <std::size_t kAxes>
int centralIndex(const std::vector<PointOf<kAxes>>& points) {
  PointOf<kAxes> middle{};
  for (const auto& point : points) {
    for (std::size_t a = 0; a < kAxes; ++a) middle[a] += point[a] / countOf(points);
  }
  const auto central = std::min_element(points.begin(), points.end(), [&](const auto& a, const auto& b) {
    return squaredDistance(a, middle) < squaredDistance(b, middle);
  });
  return static_cast<int>(central - points.begin());
}

template <std::size_t kAxes>
std::vector<int> farthestFirst(const KdTreeOf<kAxes>& tree, Gaps<kAxes>& gaps, int first, int count,
                               std::optional<double> tie, const Context& context) {
  int position = 0;
  while (tree.indexAt(position) != first) ++position;
  std::vector<int> order(count);
  for (int& index : order) {
    context.checkpoint();
    index = tree.indexAt(position);
    gaps.choose(position);
    position = tie ? gaps.widestWithin(*tie) : gaps.widest();
  }
  return order;
}

// The node's points that are not yet chosen, with their gaps, widest first. Each piece goes on by itself, and they are
// merged.
template <std::size_t kAxes>
std::vector<Neighbor> restOf(const KdTreeOf<kAxes>& tree, Gaps<kAxes>& gaps, int index, const Context& context) {
  const auto& node = tree.nodes()[index];
  std::vector<Neighbor> rest;
  if (node.end - node.begin <= kPiece) {
    while (gaps.widestGap(index).squaredDistance >= 0) {
      rest.push_back(gaps.widestGap(index));
      gaps.choose(gaps.widest(index), index);
    }
    return rest;
  }
  std::array<std::vector<Neighbor>, 2> halves;
  context.parallelFor(2, [&](int side, int) { halves[side] = restOf(tree, gaps, node.left + side, context); });
  rest.resize(halves[0].size() + halves[1].size());
  std::merge(halves[0].begin(), halves[0].end(), halves[1].begin(), halves[1].end(), rest.begin(),
             [](const Neighbor& a, const Neighbor& b) { return b < a; });
  return rest;
}

}  // namespace

template <std::size_t kAxes>
std::vector<int> maxMinOrder(const std::vector<PointOf<kAxes>>& points, const Context& context) {
  const KdTreeOf<kAxes> tree(points, context);
  Gaps<kAxes> gaps(tree);
  std::vector<int> order = farthestFirst(tree, gaps, centralIndex(points), 1 + tree.size() / kExactShare, {}, context);
  for (const Neighbor& next : restOf(tree, gaps, 0, context)) order.push_back(next.index);
  return order;
}

std::vector<int> farthestPoints(const std::vector<Point>& points, int first, int count, double tie,
                                const Context& context) {
  require(first >= 0 && first < countOf(points) && count >= 0 && count <= countOf(points) && tie >= 0,
          "a first point and a count within the points");
  const KdTree tree(points, context);
  Gaps<3> gaps(tree);
  return farthestFirst(tree, gaps, first, count, tie, context);
}

template std::vector<int> maxMinOrder(const std::vector<PointOf<3>>&, const Context&);
template std::vector<int> maxMinOrder(const std::vector<PointOf<4>>&, const Context&);

}  // namespace scvc
