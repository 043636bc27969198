#pragma once

#include "gwr/ranking.h"

namespace scvc::gwr {

// With z = distance / bandwidth: (1 − z²)² up to z = 1; exp(−z²/2); exp(−z).
enum class Kernel { bisquare, gaussian, exponential };

struct Weighting {
  Kernel kernel = Kernel::bisquare;
  bool adaptive = false;
  double bandwidth = 0;  // a distance (an angle, on the sphere) or, if adaptive, the rank of the row that sets it
};

struct Accuracy {
  double cutoff;         // a weight under this share of the nearest row's is dropped
  double interpolation;  // the error that proxies may put on a weight, as such a share
  double weakest;        // a regression whose eigenvalues differ by more than this does without proxies; 0 for never
};

constexpr Accuracy kFitAccuracy{1e-15, 1e-8, 1e-5};
constexpr Accuracy kSearchAccuracy{1e-9, 1e-5, 0};

// Channels are quantities that a window sums: one column a source, its height a multiple of four.
inline Matrix zeroChannels(Index count, const SiteTree& tree) {
  return Matrix::Zero((count + 3) / 4 * 4, tree.sources());
}

// The sources around one point, and their kernel weights. Each thread has its own.
class Window {
 public:
  Window(const SiteTree& tree, const Weighting& weighting, const Accuracy& accuracy);

  // With `absent`, the source at the centre, it is the window that the place would have without that site.
  void open(const Point& center, int absent = -1, bool withProxies = true);
  // Lists the same window again without proxies, if it had any that were not exact. Returns whether it did.
  bool sharpen();

  // The kernel's weight on any point.
  double weightAt(const Point& point) const;

  // Calls visit(source, weight) on each source.
  template <class Visit>
  void forEach(const Visit& visit) const {
    for (int i = 0; i < count_; ++i) visit(sources_[i], weights_[i]);
  }

  // The first `count` channels, weighted by the kernel or by its square. `total` is padded as the channels are.
  void sum(const Matrix& channels, Index count, Vector& total) const;
  void sumSquared(const Matrix& channels, Index count, Vector& total) const;
  // The transpose of sum: adds `values`, weighted, to each source's channels.
  void spread(const Vector& values, Matrix& channels) const;

 private:
  void list(bool withProxies);
  void visit(int index, bool withProxies);
  void append(int first, int end);
  bool isSmoothOver(const SiteTree::Node& node, double least, double most) const;
  void toWeights(Eigen::Ref<Eigen::ArrayXd> squaredChords) const;
  double distanceOfRank(Ranking& ranking, double rank) const;
  double distanceOf(double squaredChord) const;
  template <int kPower>
  void sumPowers(const Matrix& channels, Index count, Vector& total) const;

  const SiteTree& tree_;
  Weighting weighting_;
  Accuracy accuracy_;
  Ranking ranking_;
  Ranking nearest_;

  Point center_{};
  int absent_ = -1;
  double radius_ = 0;     // the bandwidth here, as a distance
  double support_ = 0;    // the squared chord beyond which weights are dropped
  double tolerance_ = 0;  // the error allowed on a weight
  bool approximate_ = false;
  int count_ = 0;
  std::vector<int> sources_;
  Eigen::ArrayXd weights_;
};

}  // namespace scvc::gwr
