#include "gwr/local_model.h"

#include "gwr/site_totals.h"

namespace scvc::gwr {
namespace {

Eigen::Map<const Matrix> asMatrix(const std::vector<double>& values, Index rows, Index columns) {
  require(static_cast<Index>(values.size()) == rows * columns && allFinite(values), "a complete and finite GWR model");
  return {values.data(), rows, columns};
}

}  // namespace

LocalModel::LocalModel(std::shared_ptr<const SiteTree> tree, const LocalModelData& data, const Context& context)
    : tree_(std::move(tree)),
      terms_(data.terms),
      globals_(data.globals),
      weighting_(data.weighting),
      vagueness_(data.vagueness),
      siteShare_(data.siteShare) {
  require(terms_ >= 1 && terms_ <= 64 && globals_ >= 0 && globals_ <= 1024, "1 to 64 terms and at most 1024 globals");
  require(vagueness_ >= 0 && std::isfinite(vagueness_), "a finite, non-negative vagueness");
  require(siteShare_ >= 0 && siteShare_ <= 1, "a share of the variance from 0 to 1");
  transform_ = asMatrix(data.transform, terms_ + globals_, terms_ + globals_);
  offset_ = asMatrix(data.offset, terms_ + globals_, 1);
  covariance_ = asMatrix(data.covariance, globals_, globals_);
  const auto bySite = asMatrix(data.moments, data.channels(), tree_->sites());
  moments_ = zeroChannels(data.channels(), *tree_);
  for (int source = 0; source < tree_->sites(); ++source) {
    moments_.col(source).head(data.channels()) = bySite.col(tree_->site(source));
  }
  if (siteShare_ > 0) addSiteEffects(context);
  tree_->interpolate(moments_, context);
}

// A sum over a site's rows of a bᵀ, where it stands for a covariance, becomes (1 − ρ) Σ a bᵀ + ρ (Σ a)(Σ b)ᵀ.
void LocalModel::addSiteEffects(const Context& context) {
  const Index p = terms_;
  const Index q = globals_;
  const Matrix totals = siteTotals(moments_, terms_, transform_, *tree_);
  const Matrix influences = siteInfluences(moments_, p, globals_, transform_, *tree_);
  middles_ = siteShare_ * outerProducts(totals, *tree_);
  middles_.topRows(triangleSize(p)) += (1 - siteShare_) * moments_.topRows(triangleSize(p));
  tree_->interpolate(middles_, context);
  totals_.resize(p + q, tree_->sites());
  for (int source = 0; source < tree_->sites(); ++source) {
    Eigen::Map<Matrix> ofInfluence(moments_.col(source).data() + triangleSize(p) + p * (1 + q), p, q);
    ofInfluence = (1 - siteShare_) * ofInfluence +
                  siteShare_ * totals.col(source).lazyProduct(influences.col(source).transpose());
    totals_.col(tree_->site(source)) << totals.col(source), influences.col(source);
  }
}

Matrix LocalModel::globalCovariance() const {
  const auto transform = transform_.bottomRightCorner(globals_, globals_);
  return globals_ > 0 ? dense::outer(dense::product(transform, covariance_), transform) : Matrix();
}

LocalFits allocateFits(int terms, int globals, int places) {
  return {Matrix(terms, places), Matrix(triangleSize(terms) + static_cast<Index>(terms) * globals, places),
          std::vector<int>(places), Matrix()};
}

void packCovariance(const Matrix& transform, const Matrix& half, double* entry) {
  const Index p = half.cols();
  for (Index k = 0; k < p; ++k) {
    for (Index l = 0; l <= k; ++l) *entry++ = transform.row(l).dot(half.col(k));
  }
  for (Index k = 0; k < p; ++k) {
    for (Index g = p; g < transform.rows(); ++g) *entry++ = transform.row(g).dot(half.col(k));
  }
}

LocalFits LocalModel::predict(const std::vector<Place>& places, const std::vector<int>& sites,
                              const Context& context) const {
  require(sites.size() == places.size() && allWithin(sites, -1, tree_->sites() - 1), "a site or -1 for each place");
  std::vector<std::pair<int, int>> order;
  order.reserve(places.size());
  for (const Place& place : places) order.emplace_back(tree_->leafOf(place), countOf(order));
  std::sort(order.begin(), order.end());
  LocalFits fits = allocate(countOf(places));
  if (siteShare_ > 0) fits.withOwnEffect.setZero(terms_ + globals_, countOf(places));
  Fitter fitter(*this);
  for (const auto& [leaf, place] : order) {
    context.checkpoint();
    fitter.fitAt(pointOf(places[place], tree_->sphere()), place, fits);
    if (siteShare_ > 0 && sites[place] >= 0) fits.withOwnEffect.col(place) = fitter.withEffectOf(sites[place]);
  }
  return fits;
}

LocalModel::Fitter::Fitter(const LocalModel& model)
    : model_(model),
      local_(*model.tree_, model.weighting_, kFitAccuracy, model.moments_, model.terms_, 1 + 2 * model.globals_),
      joint_(model.transform_.rows(), model.transform_.rows()) {
  joint_.bottomRightCorner(model.globals_, model.globals_) = model.covariance_;
}

void LocalModel::Fitter::fitAt(const Point& center, int place, LocalFits& fits) {
  const Index p = model_.terms_;
  const Matrix& transform = model_.transform_;
  local_.fitAt(center);
  fits.beta.col(place) =
      model_.offset_.head(p) + transform.topLeftCorner(p, p).lazyProduct(local_.coefficients().col(0));
  fits.undetermined[place] = static_cast<int>(local_.null().cols());
  jointCovariance();
  half_ = joint_.lazyProduct(transform.topRows(p).transpose());
  packCovariance(transform, half_, &fits.covariance(0, place));
}

// The effect moves γ by the site's influence, and β by what the regression makes of the effect less W times that.
Vector LocalModel::Fitter::withEffectOf(int site) const {
  const Index p = model_.terms_;
  const Index q = model_.globals_;
  const auto totals = model_.totals_.col(site);
  Vector moved = totals;
  moved.head(p) = local_.inverse().lazyProduct(totals.head(p));
  if (q > 0) moved.head(p) -= local_.coefficients().middleCols(1, q).lazyProduct(totals.tail(q));
  return model_.siteShare_ * model_.transform_.lazyProduct(moved);
}

// β = C (y − Wγ) and γ = Gy. So Cov(β, γ) = CGᵀ − CW V, and Var β = CCᵀ − CW (CGᵀ)ᵀ − Cov(β, γ) (CW)ᵀ.
void LocalModel::Fitter::jointCovariance() {
  const Index p = model_.terms_;
  const Index q = model_.globals_;
  local_.sandwich(model_.siteShare_ > 0 ? model_.middles_ : model_.moments_, sandwich_);
  auto varying = joint_.topLeftCorner(p, p);
  varying = sandwich_;
  if (local_.null().cols() > 0) varying += model_.vagueness_ * local_.null().lazyProduct(local_.null().transpose());
  if (q == 0) return;
  const auto ofGlobals = local_.coefficients().middleCols(1, q);
  const auto ofInfluence = local_.coefficients().rightCols(q);
  auto mixed = joint_.topRightCorner(p, q);
  mixed = ofInfluence - ofGlobals.lazyProduct(model_.covariance_);
  varying -= ofGlobals.lazyProduct(ofInfluence.transpose()) + mixed.lazyProduct(ofGlobals.transpose());
  joint_.bottomLeftCorner(q, p) = mixed.transpose();
}

}  // namespace scvc::gwr
