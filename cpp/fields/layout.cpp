#include "fields/layout.h"

#include "support/sample.h"

namespace scvc {
namespace {

constexpr int kExtentProbes = 64;
constexpr int kExtentSites = 4096;  // around each probe
// A disc that holds a tenth of a square's even sites has this radius, in sides. A tenth stays within one of a few
// towns.
constexpr double kTenthRadius = 0.19;
constexpr int kSpacingNeighbors = 24;
constexpr double kMostSparseness = 2.5;  // a factor of 12: beyond it lie remote sites, not a thin countryside

}  // namespace

double median(std::vector<double> values) {
  const auto middle = values.begin() + countOf(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// exp(S / 2) = cosh(r/2) I + sinh(r/2) S / r
Stretcher::Stretcher(const Stretch& stretch) {
  const double r = std::hypot(stretch[0], stretch[1]);
  const double shear = r > 0 ? std::sinh(r / 2) / r : 0;
  uu_ = std::cosh(r / 2) + shear * stretch[0];
  uv_ = shear * stretch[1];
  vv_ = std::cosh(r / 2) - shear * stretch[0];
}

Layout::Layout(std::vector<Point> points, std::optional<Graph> paths, const Context& context)
    : points_(std::move(points)), paths_(std::move(paths)) {
  require(sites() >= 2, "at least two sites");
  measureExtent();
  measureSparseness(context);
}

Layout::Layout(std::vector<Point> points, std::optional<Graph> paths, double extent, std::vector<double> sparseness)
    : points_(std::move(points)), paths_(std::move(paths)), extent_(extent), sparseness_(std::move(sparseness)) {
  require(extent_ > 0 && extent_ < HUGE_VAL, "a positive extent");
  require(countOf(sparseness_) == sites() && allWithin(sparseness_, -kMostSparseness, kMostSparseness),
          "a sparseness for each site");
}

Point Layout::snapped(const Point& point) const {
  Point result;
  for (int a = 0; a < 3; ++a) result[a] = std::round((point[a] - points_[0][a]) / extent_ * 0x1p26);
  return result;
}

std::vector<Point> Layout::snappedSites() const {
  std::vector<Point> grid(sites());
  for (int site = 0; site < sites(); ++site) grid[site] = snapped(points_[site]);
  return grid;
}

void Layout::keepOrder(const KdTree& tree) const {
  for (int position = 0; position < sites(); ++position) compactOrder_.push_back(tree.indexAt(position));
}

const std::vector<int>& Layout::compactOrder() const {
  const std::lock_guard lock(ordering_);
  if (compactOrder_.empty()) keepOrder(KdTree(snappedSites()));
  return compactOrder_;
}

void Layout::measureExtent() {
  const std::vector<Point> others = evenSample(points_, kExtentSites);
  std::vector<double> radii;
  std::vector<double> squares;
  double widest = 0;
  for (const Point& center : evenSample(points_, kExtentProbes)) {
    squares.clear();
    for (const Point& other : others) squares.push_back(squaredDistance(center, other));
    const auto tenth = squares.begin() + std::max(1, countOf(squares) / 10);
    std::nth_element(squares.begin(), tenth, squares.end());
    radii.push_back(std::sqrt(*tenth));
    widest = std::max(widest, *std::max_element(squares.begin(), squares.end()));
  }
  extent_ = std::max(median(radii) / kTenthRadius, 1e-7 * std::sqrt(widest));
  require(extent_ > 0 && extent_ < HUGE_VAL, "sites that are apart");
}

// The mean distance to the nearest sites, then its mean over those sites: roughness here would roughen the fields.
void Layout::measureSparseness(const Context& context) {
  const std::vector<Point> grid = snappedSites();
  const KdTree tree(grid, context);
  keepOrder(tree);
  const int count = std::min(kSpacingNeighbors, sites());
  auto nearest = largeVector<int>(static_cast<std::size_t>(count) * sites());
  sparseness_.assign(sites(), 0);
  context.parallelRanges(sites(), 256, [&](int begin, int end, int) {
    std::vector<Neighbor> found;
    for (int position = begin; position < end; ++position) {
      const std::size_t site = tree.indexAt(position);
      tree.nearestAgain(grid[site], count, found);
      double total = 1;
      for (int i = 0; i < count; ++i) {
        nearest[site * count + i] = found[i].index;
        total += std::sqrt(found[i].squaredDistance);
      }
      sparseness_[site] = std::log(total);
    }
  });
  const double usual = median(sparseness_);
  for (double& value : sparseness_) value = std::clamp(value - usual, -kMostSparseness, kMostSparseness);
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<double> means(sites());
    context.parallelRanges(sites(), kLightRange, [&](int begin, int end, int) {
      for (std::size_t site = begin; site < static_cast<std::size_t>(end); ++site) {
        double total = 0;
        for (int i = 0; i < count; ++i) total += sparseness_[nearest[site * count + i]];
        means[site] = total / (count + 1e-9);
      }
    });
    sparseness_ = std::move(means);
  }
}

}  // namespace scvc
