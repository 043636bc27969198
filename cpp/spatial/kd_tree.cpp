#include "spatial/kd_tree.h"

#include <cstdint>
#include <numeric>

#include "support/failure.h"

namespace scvc {
namespace {

// Scanning so many points costs about as much as passing through one more level of nodes.
constexpr int kLeaf = 16;
constexpr int kSharedRun = 1024;  // The halves of a longer one may be built at once.

// The nodes under one of so many points. At each depth the runs differ in length by at most 1.
int descendantsOf(int points) {
  int count = 0;
  for (int runs = 1; (points + runs - 1) / runs > kLeaf; runs *= 2)
    count += 2 * (points / runs > kLeaf ? runs : points % runs);
  return count;
}

// Like std::nth_element, for items of which no two are equal. Lomuto's partition needs no branch on a comparison, which
// could not be predicted. The pivots are at the golden section, so that sorted runs split well too.
template <class Item, class Before>
void splitAt(Item* begin, const Item* middle, Item* end, const Before& before) {
  for (unsigned turn = 2654435769U; end - begin > 1; turn += 2654435769U) {
    std::swap(begin[static_cast<std::uint64_t>(end - begin) * turn >> 32], end[-1]);
    const Item pivot = end[-1];
    Item* place = begin;
    for (Item* at = begin; at < end - 1; ++at) {
      const Item item = *at;
      *at = *place;
      *place = item;
      place += before(item, pivot);
    }
    std::swap(*place, end[-1]);
    if (place == middle) return;
    if (place < middle) {
      begin = place + 1;
    } else {
      end = place;
    }
  }
}

}  // namespace

std::vector<Point> toPoints(const std::vector<double>& coordinates) {
  require(coordinates.size() % 3 == 0 && allFinite(coordinates), "three finite coordinates a point");
  std::vector<Point> points(coordinates.size() / 3);
  for (std::size_t i = 0; i < coordinates.size(); ++i) points[i / 3][i % 3] = coordinates[i];
  return points;
}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points, const Context& context)
    : KdTreeOf(points, &Box::longestAxis, kLeaf, context) {}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf) : KdTreeOf(points, axisOf, 2, {}) {}

template <std::size_t kAxes>
KdTreeOf<kAxes>::KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf, int longestUnsorted,
                          const Context& context) {
  require(points.size() < (1U << 29), "fewer than 2^29 points");
  entries_.reserve(points.size());
  for (const Point& point : points) entries_.push_back({point, size()});
  nodes_.resize(1 + descendantsOf(size()));
  if (!points.empty()) nodes_[0] = build(0, size(), 1, axisOf, longestUnsorted, context);
}

template <std::size_t kAxes>
auto KdTreeOf<kAxes>::build(int begin, int end, int left, const AxisRule& axisOf, int longestUnsorted,
                            const Context& context) -> Node {
  Node node{{entries_[begin].point, entries_[begin].point}, begin, end};
  for (int position = begin; position < end; ++position) {
    node.box.include(entries_[position].point);
    node.leastIndex = std::min(node.leastIndex, entries_[position].index);
  }
  if (end - begin <= longestUnsorted) return node;
  const int middle = (begin + end) / 2;
  splitAt(&entries_[begin], &entries_[middle], &entries_[begin] + (end - begin),
          [axis = axisOf(node.box)](const Entry& a, const Entry& b) {
            return static_cast<int>(a.point[axis] < b.point[axis]) |
                   (static_cast<int>(a.point[axis] == b.point[axis]) & static_cast<int>(a.index < b.index));
          });
  std::array<Node, 2> children;
  const auto buildChild = [&](int side, int) {
    children[side] =
        side == 0 ? build(begin, middle, left + 2, axisOf, longestUnsorted, context)
                  : build(middle, end, left + 2 + descendantsOf(middle - begin), axisOf, longestUnsorted, context);
  };
  if (end - begin > kSharedRun) {
    context.parallelFor(2, buildChild);
  } else {
    for (const int side : {0, 1}) buildChild(side, 0);
  }
  if (end - begin > kLeaf) {
    node.left = left;
    std::copy(children.begin(), children.end(), nodes_.begin() + left);
  }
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
  constexpr int kLeastSorted = 8;     // Fewer are quicker to find one by one.
  if (count >= kLeastSorted && countOf(found) == count &&
      nearestWithin(query, count, kAllowance * found.back().squaredDistance, found))
    return;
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
