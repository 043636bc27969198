#include "gwr/window.h"

namespace scvc::gwr {
namespace {

constexpr double kPi = 3.14159265358979323846;
// A site whose own rows fill the count has a bandwidth of zero, and so a window of itself alone.
constexpr double kLeastRadius = 1e-140;

double arcOf(double squaredChord) { return 2 * std::asin(std::min(1.0, std::sqrt(squaredChord) / 2)); }

// arc² = 2 Σ c²ⁿ / (n² C(2n, n)), which for short chords is exact to rounding and far quicker than the arcsine.
double squaredArc(double c2) {
  if (c2 > 0.06) return arcOf(c2) * arcOf(c2);
  const double tail = 1.0 / 3150 + c2 * (1.0 / 16632 + c2 * (1.0 / 84084 + c2 / 411840));
  return c2 * (1 + c2 * (1.0 / 12 + c2 * (1.0 / 90 + c2 * (1.0 / 560 + c2 * tail))));
}

double ninthPower(double x) { return (x * x * x) * (x * x * x) * (x * x * x); }

}  // namespace

Window::Window(const SiteTree& tree, const Weighting& weighting, const Accuracy& accuracy)
    : tree_(tree), weighting_(weighting), accuracy_(accuracy), ranking_(tree), nearest_(tree) {
  require(weighting.bandwidth >= (weighting.adaptive ? 1 : 0), "a non-negative bandwidth, or at least one neighbour");
}

double Window::distanceOf(double squaredChord) const {
  return tree_.sphere() ? arcOf(squaredChord) : std::sqrt(squaredChord);
}

double Window::distanceOfRank(Ranking& ranking, double rank) const {
  return distanceOf(ranking.squaredChord(center_, absent_ >= 0 ? rank + tree_.mass(absent_) : rank));
}

void Window::open(const Point& center, int absent, bool withProxies) {
  center_ = center;
  absent_ = absent;
  const double bandwidth = weighting_.adaptive ? distanceOfRank(ranking_, weighting_.bandwidth) : weighting_.bandwidth;
  radius_ = std::clamp(bandwidth, kLeastRadius, 1 / kLeastRadius);
  list(withProxies);
  // Between sites, the rows that fill the count may all be equally far, where the bisquare is zero.
  if (count_ == 0 && weighting_.adaptive) {
    radius_ *= 1.001;
    list(withProxies);
  }
}

bool Window::sharpen() {
  if (!approximate_) return false;
  list(false);
  return true;
}

void Window::list(bool withProxies) {
  // The margin keeps rounding from deciding whether the rows on the rim are inside.
  double reach = 1 - 1e-9;
  if (weighting_.kernel != Kernel::bisquare) {
    const double z = distanceOfRank(nearest_, 1) / radius_;
    const double decay = weighting_.kernel == Kernel::gaussian ? z * z / 2 : z;
    // Where even the nearest weight is under the cutoff, the window is empty.
    const double limit = decay > -std::log(accuracy_.cutoff) ? 0 : decay - std::log(accuracy_.cutoff);
    reach = weighting_.kernel == Kernel::gaussian ? std::sqrt(2 * limit) : limit;
    tolerance_ = accuracy_.interpolation * std::exp(-decay);
  }
  const double distance = reach * radius_;
  const double chord = !tree_.sphere() ? distance : distance < kPi ? 2 * std::sin(distance / 2) : HUGE_VAL;
  support_ = chord * chord;
  count_ = 0;
  approximate_ = false;
  visit(0, withProxies);
  toWeights(weights_.head(count_));
}

void Window::visit(int index, bool withProxies) {
  const SiteTree::Node& node = tree_.node(index);
  const double least = node.box.least(center_);
  if (least >= support_) return;
  const double most = node.box.most(center_);
  const bool whole = absent_ < node.begin || absent_ >= node.end;
  if (withProxies && whole && node.proxies >= 0 && most < support_ && isSmoothOver(node, least, most)) {
    approximate_ = weighting_.kernel != Kernel::bisquare || tree_.sphere();
    append(node.proxies, node.proxies + SiteTree::kProxies);
  } else if (node.left < 0 || (most < support_ && node.end - node.begin < 2 * SiteTree::kProxies)) {
    append(node.begin, whole ? node.end : absent_);
    if (!whole) append(absent_ + 1, node.end);
  } else {
    visit(node.left, withProxies);
    visit(node.left + 1, withProxies);
  }
}

// Chebyshev's bound on a side of 2a is 2 (a/2)⁹ |K⁽⁹⁾| / 9!, taken here for K and K² alike.
bool Window::isSmoothOver(const SiteTree::Node& node, double least, double most) const {
  // Distance has a cusp at the antipode.
  if (tree_.sphere() && most > 3.5) return false;
  if (weighting_.kernel == Kernel::bisquare) return true;
  const double a = node.box.longestSide() / 2 / radius_;
  const double z = std::sqrt(least) / radius_;
  if (weighting_.kernel == Kernel::gaussian) {
    const double decay = std::exp(-z * z / 4);
    return 0.0036 * ninthPower(a / 2) * decay * std::max(1.0, 23 * decay) <= tolerance_;
  }
  // The exponential also has a cusp at the centre.
  const double decay = std::exp(-z);
  return z > a &&
         decay * (ninthPower(a / (2 * z + a)) * z + 5.5e-6 * ninthPower(a) * std::max(0.002, decay)) <= tolerance_;
}

void Window::append(int first, int end) {
  if (count_ + end - first > countOf(sources_)) {
    sources_.resize(2 * static_cast<std::size_t>(count_) + end - first);
    weights_.conservativeResize(countOf(sources_));
  }
  const Point center = center_;
  const double support = support_;
  int count = count_;
  for (int source = first; source < end; ++source) {
    const double square = squaredDistance(center, tree_.point(source));
    sources_[count] = source;
    weights_[count] = square;
    count += static_cast<int>(square < support);
  }
  count_ = count;
}

void Window::toWeights(Eigen::Ref<Eigen::ArrayXd> squaredChords) const {
  auto& values = squaredChords;
  if (tree_.sphere()) values = values.unaryExpr([](double square) { return squaredArc(square); });
  const double scale = 1 / (radius_ * radius_);
  switch (weighting_.kernel) {
    case Kernel::bisquare:
      values = (1 - scale * values).square();
      break;
    case Kernel::gaussian:
      values = (-0.5 * scale * values).exp();
      break;
    case Kernel::exponential:
      values = (-(scale * values).sqrt()).exp();
      break;
  }
}

double Window::weightAt(const Point& point) const {
  Eigen::Array<double, 1, 1> value(squaredDistance(center_, point));
  if (value[0] == 0) return 1;
  if (value[0] >= support_) return 0;
  toWeights(value);
  return value[0];
}

template <int kPower>
void Window::sumPowers(const Matrix& channels, Index count, Vector& total) const {
  total.resize((count + 3) / 4 * 4);
  for (Index first = 0; first < count; first += 4) {
    const auto term = [&](int i) {
      return (kPower == 2 ? weights_[i] * weights_[i] : weights_[i]) * channels.block<4, 1>(first, sources_[i]);
    };
    // Two sums, so that an addition need not wait for the last.
    Eigen::Vector4d even = Eigen::Vector4d::Zero();
    Eigen::Vector4d odd = Eigen::Vector4d::Zero();
    for (int i = 1; i < count_; i += 2) {
      even += term(i - 1);
      odd += term(i);
    }
    if (count_ % 2 == 1) even += term(count_ - 1);
    total.segment<4>(first) = even + odd;
  }
}

void Window::sum(const Matrix& channels, Index count, Vector& total) const { sumPowers<1>(channels, count, total); }

void Window::sumSquared(const Matrix& channels, Index count, Vector& total) const {
  sumPowers<2>(channels, count, total);
}

void Window::spread(const Vector& values, Matrix& channels) const {
  for (int i = 0; i < count_; ++i) channels.col(sources_[i]).head(values.size()) += weights_[i] * values;
}

}  // namespace scvc::gwr
