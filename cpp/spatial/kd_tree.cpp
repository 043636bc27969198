#include "spatial/kd_tree.h"

#include <numeric>

#include "support/failure.h"

namespace scvc {
namespace {

// Scanning so many points costs about as much as passing through one more level of nodes.
constexpr int kLeaf = 16;

}  // namespace

std::vector<Point> toPoints(const std::vector<double>& coordinates) {
  require(coordinates.size() % 3 == 0 && allFinite(coordinates), "three finite coordinates a point");
  std::vector<Point> points(coordinates.size() / 3);
  for (std::size_t i = 0; i < coordinates.size(); ++i) points[i / 3][i % 3] = coordinates[i];
  return points;
}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points) : KdTreeOf(points, &Box::longestAxis, kLeaf) {}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf) : KdTreeOf(points, axisOf, 2) {}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf, int longestUnsorted) : nodes_(1) {
  require(points.size() < (1U << 29), "fewer than 2^29 points");
  entries_.reserve(points.size());
  for (const Point& point : points) entries_.push_back({point, size()});
  if (points.empty()) return;
  const Node root = build(0, size(), axisOf, longestUnsorted);
  nodes_[0] = root;
}

template <std::size_t kAxes>
auto KdTreeOf<kAxes>::build(int begin, int end, const AxisRule& axisOf, int longestUnsorted) -> Node {
  Node node{{entries_[begin].point, entries_[begin].point}, begin, end};
  for (int position = begin; position < end; ++position) {
    node.box.include(entries_[position].point);
    node.leastIndex = std::min(node.leastIndex, entries_[position].index);
  }
  if (end - begin <= longestUnsorted) return node;
  const int middle = (begin + end) / 2;
  std::nth_element(entries_.begin() + begin, entries_.begin() + middle, entries_.begin() + end,
                   [axis = axisOf(node.box)](const Entry& a, const Entry& b) {
                     return std::pair(a.point[axis], a.index) < std::pair(b.point[axis], b.index);
                   });
  if (end - begin > kLeaf) {
    node.left = countOf(nodes_);
    nodes_.resize(nodes_.size() + 2);
  }
  const std::array children{build(begin, middle, axisOf, longestUnsorted), build(middle, end, axisOf, longestUnsorted)};
  if (node.left >= 0) std::copy(children.begin(), children.end(), nodes_.begin() + node.left);
  return node;
}

// One query. The best so far are kept sorted: they arrive nearly in order, so that is quicker than a heap.
template <std::size_t kAxes>
class KdTreeOf<kAxes>::Search {
 public:
  Search(const KdTreeOf& tree, const Point& query, int limit, std::vector<Neighbor>& best)
      : tree_(tree), query_(query), limit_(limit), best_(best.data()), wanted_(countOf(best)) {}

  int count() const { return count_; }

  void descend(const Node& node) {
    if (node.left < 0) {
      scan(node);
      return;
    }
    const Node* children = &tree_.nodes_[node.left];
    const std::array bounds{boundOf(children[0]), boundOf(children[1])};
    const int nearer = bounds[1] < bounds[0] ? 1 : 0;
    if (bounds[nearer] < worst_) descend(children[nearer]);
    if (bounds[1 - nearer] < worst_) descend(children[1 - nearer]);
  }

 private:
  static constexpr Neighbor kNone{HUGE_VAL, INT_MAX};

  // No point of the node that may be chosen comes before this.
  Neighbor boundOf(const Node& node) const {
    return node.leastIndex < limit_ ? Neighbor{node.box.least(query_), node.leastIndex} : kNone;
  }

  void scan(const Node& leaf) {
    // Which points pass cannot be predicted, so they are listed without a branch.
    std::array<Neighbor, kLeaf> passed;
    int count = 0;
    for (int position = leaf.begin; position < leaf.end; ++position) {
      const Entry& entry = tree_.entries_[position];
      const double square = squaredDistance(query_, entry.point);
      passed[count] = {square, entry.index};
      count += static_cast<int>(square <= worst_.squaredDistance) & static_cast<int>(entry.index < limit_);
    }
    for (int i = 0; i < count; ++i) {
      if (passed[i] < worst_) insert(passed[i]);
    }
  }

  void insert(const Neighbor candidate) {
    int place = count_ < wanted_ ? count_++ : count_ - 1;
    for (; place > 0 && candidate.squaredDistance < best_[place - 1].squaredDistance; --place) {
      best_[place] = best_[place - 1];
    }
    for (; place > 0 && candidate < best_[place - 1]; --place) best_[place] = best_[place - 1];
    best_[place] = candidate;
    if (count_ == wanted_) worst_ = best_[count_ - 1];
  }

  const KdTreeOf& tree_;
  Point query_;
  int limit_;
  Neighbor* best_;
  int wanted_;
  int count_ = 0;
  Neighbor worst_ = kNone;  // what a point must come before
};

// Squared distances in a plane are spread evenly, so a counting sort leaves little for an insertion sort to do.
template <std::size_t kAxes>
bool KdTreeOf<kAxes>::nearestWithin(const Point& query, int count, double squaredRadius,
                                    std::vector<Neighbor>& found) const {
  constexpr int kMost = 512;
  constexpr int kBuckets = 256;
  if (!(squaredRadius > 0 && squaredRadius < HUGE_VAL)) return false;
  std::array<Neighbor, kMost + kLeaf> within;
  int size = 0;
  std::array<int, 64> waiting{};
  for (int top = 1; top > 0;) {
    const Node& node = nodes_[waiting[--top]];
    if (node.box.least(query) > squaredRadius) continue;
    if (node.left >= 0) {
      waiting[top++] = node.left;
      waiting[top++] = node.left + 1;
      continue;
    }
    for (int position = node.begin; position < node.end; ++position) {
      within[size] = {squaredDistance(query, entries_[position].point), entries_[position].index};
      size += static_cast<int>(within[size].squaredDistance <= squaredRadius);
    }
    if (size > kMost) return false;
  }
  if (size < count) return false;
  const auto bucketOf = [&](int i) { return static_cast<int>(within[i].squaredDistance / squaredRadius * kBuckets); };
  std::array<short, kBuckets + 2> start{};
  for (int i = 0; i < size; ++i) ++start[bucketOf(i) + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  const int needed = *std::lower_bound(start.begin(), start.end(), count);
  found.resize(size);
  for (int i = 0; i < size; ++i) found[start[bucketOf(i)]++] = within[i];
  for (int i = 1; i < needed; ++i) {
    for (int j = i; j > 0 && found[j] < found[j - 1]; --j) std::swap(found[j], found[j - 1]);
  }
  found.resize(count);
  return true;
}

template <std::size_t kAxes>
void KdTreeOf<kAxes>::nearestAgain(const Point& query, int count, std::vector<Neighbor>& found) const {
  constexpr double kAllowance = 1.6;  // on the squared radius
  if (countOf(found) == count && nearestWithin(query, count, kAllowance * found.back().squaredDistance, found)) return;
  nearest(query, count, found);
}

template <std::size_t kAxes>
void KdTreeOf<kAxes>::nearest(const Point& query, int count, std::vector<Neighbor>& found, int limit) const {
  found.resize(std::max(0, std::min({count, limit, size()})));
  if (found.empty()) return;
  Search search(*this, query, limit, found);
  search.descend(nodes_[0]);
  found.resize(search.count());
}

template class KdTreeOf<3>;
template class KdTreeOf<4>;

}  // namespace scvc
