#include "search/window.h"

namespace scvc {

Matrix crossingThresholds(int sites, int sweeps, Random& random) {
  Matrix thresholds(kChains * sites, sweeps);
  for (double& threshold : thresholds.reshaped()) threshold = 2 * std::log(1 / uniform(random) - 1);
  return thresholds;
}

Window::Window(const Trial& trial, std::vector<int> rows, Matrix covariance)
    : study_(trial.study()), rows_(std::move(rows)), residuals_(trial.fit().residuals()(rows_)) {
  for (const int row : rows_) {
    const int site = study_.problem->siteOf(row);
    if (sites_.empty() || sites_.back() != site) sites_.push_back(site);
    siteOf_.push_back(countOf(sites_) - 1);
  }
  findLinks();
  findStarts();
  findPrecision(std::move(covariance));
}

// A site's links to farther sites come first.
void Window::findLinks() {
  const Neighborhood& graph = *study_.graph;
  // By a hash of the site: its place here.
  constexpr unsigned kSlotBits = 10;
  std::array<short, 1U << kSlotBits> places;
  places.fill(-1);
  const auto placeOf = [&](int site) -> short& {
    unsigned slot = static_cast<unsigned>(site) * 2654435761U >> (32 - kSlotBits);
    while (places[slot] >= 0 && sites_[places[slot]] != site) slot = (slot + 1) % places.size();
    return places[slot];
  };
  for (int i = 0; i < countOf(sites_); ++i) placeOf(sites_[i]) = static_cast<short>(i);
  for (int i = 0; i < countOf(sites_); ++i) {
    int farther = countOf(other_);
    graph.forEachEdge(sites_[i], [&](int neighbor, int edge) {
      const int place = placeOf(neighbor);
      if (place < 0) return;
      other_.push_back(place);
      weights_.push_back(graph.weight(edge));
      if (place < i) return;
      std::swap(other_[farther], other_.back());
      std::swap(weights_[farther], weights_.back());
      links_.push_back(
          {edge, farther++, graph.pairs()[2 * edge] == sites_[i] ? 1.0 : -1.0, 1 - 1.0 * place / countOf(sites_)});
    });
    start_.push_back(countOf(other_));
  }
}

// On the sphere the sites lie near a plane. It is spanned by the farthest site, and by the farthest from that line.
void Window::findStarts() {
  const Layout& layout = *study_.layout;
  Eigen::Matrix3Xd offsets(3, sites_.size());
  for (int i = 0; i < countOf(sites_); ++i)
    offsets.col(i) = Eigen::Vector3d::Map(layout.snapped(layout.point(sites_[i])).data());
  offsets.colwise() -= Eigen::Vector3d(offsets.col(0));
  Eigen::Matrix2Xd flat(2, sites_.size());
  for (const int axis : {0, 1}) {
    Index farthest = 0;
    offsets.colwise().squaredNorm().maxCoeff(&farthest);
    const Eigen::Vector3d direction = offsets.col(farthest).normalized();
    flat.row(axis) = direction.transpose().lazyProduct(offsets);
    offsets -= direction.lazyProduct(flat.row(axis));
  }
  starts_.resize(kChains, countOf(sites_));
  for (int c = 0; c < kChains; ++c) {
    const double angle = (c + 1.0 / 3) * std::acos(-1) / kChains;  // never along a grid's rows
    starts_.row(c) = ((std::cos(angle) * flat.row(0) + std::sin(angle) * flat.row(1)).array() > 0).cast<double>();
  }
}

// More variance along some v takes a multiple of (Pv)(Pv)ᵀ from P.
void Window::loosen(const Vector& product, double multiple) {
  dense::addOuter(precision_, -multiple, product, product);
  gradient_ -= multiple * product.dot(residuals_) * product;
}

// The others miss row i by (Pr)ᵢ / Pᵢᵢ, with a variance of 1 / Pᵢᵢ.
void Window::findPrecision(Matrix covariance) {
  const ScanSettings& settings = study_.settings.scan;
  if (!dense::invertCholesky(covariance)) throw singularSystem();
  precision_ = dense::inverseFrom(covariance);
  gradient_ = dense::product(precision_, residuals_);
  Vector constant(rows_.size());
  for (int i = 0; i < countOf(rows_); ++i) constant[i] = study_.problem->row(rows_[i])[0];
  const Vector level = dense::product(precision_, constant);
  loosen(level, 1 / level.dot(constant));

  const auto scale = [&] {
    return (gradient_.dot(residuals_) + settings.steadyRows) / (countOf(rows_) - 1 + settings.steadyRows);
  };
  const double wild = settings.wildSquare * scale();
  for (Eigen::ArrayXd waiting = Eigen::ArrayXd::Ones(gradient_.size());;) {
    Index i = 0;
    const double square = (waiting * gradient_.array().square() / precision_.diagonal().array()).maxCoeff(&i);
    if (!(square > wild)) break;
    waiting[i] = 0;
    loosen(precision_.col(i), (1 - wild / square) / precision_(i, i));
  }
  const double variance = scale();
  precision_ *= 1 / variance;
  gradient_ /= variance;
}

Window::Cuts Window::cuts(int term, double center, const Matrix& thresholds) const {
  const int size = countOf(sites_);
  Vector z(rows_.size());
  for (int i = 0; i < countOf(rows_); ++i) {
    const double* row = study_.problem->row(rows_[i]);
    z[i] = row[term] - center * row[0];
  }
  Matrix a = z.asDiagonal() * precision_ * z.asDiagonal();
  Vector b = z.cwiseProduct(gradient_);
  // A site's rows cross together, so theirs are added up.
  for (int i = 1; i < countOf(rows_); ++i) {
    if (siteOf_[i] == i) continue;
    const double kept = siteOf_[i] == siteOf_[i - 1] ? 1 : 0;
    a.col(siteOf_[i]) = kept * a.col(siteOf_[i]) + a.col(i);
    a.row(siteOf_[i]) = kept * a.row(siteOf_[i]) + a.row(i);
    b[siteOf_[i]] = kept * b[siteOf_[i]] + b[i];
  }
  a.conservativeResize(size, size);

  const double jumpVariance = study_.settings.scan.jumpVariance * study_.surfaces.jumpVariance[term];
  const auto sweeps = static_cast<int>(thresholds.cols());
  Matrix sides = starts_;
  Vector explained = Vector::Zero(kChains);
  Vector information = explained;
  Matrix share = Matrix::Zero(kChains, countOf(other_));
  Matrix jump = share;
  kernels().sweepCuts({size, a.data(), b.data(), 1 / jumpVariance, start_.data(), other_.data(), weights_.data(),
                       study_.settings.scan.edgeCost},
                      {sweeps, static_cast<int>(thresholds.rows()), thresholds.data(), sides.data(), explained.data(),
                       information.data(), share.data(), jump.data()});
  share *= 1.0 / sweeps;
  jump *= 1.0 / sweeps;
  return {explained.array() / sweeps - (jumpVariance * information.array() / sweeps).log(), std::move(share),
          std::move(jump)};
}

}  // namespace scvc
