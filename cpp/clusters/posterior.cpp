#include "clusters/posterior.h"

namespace scvc {

// df = tr(V XᵀQX) = tr(I − V P)
Posterior::Posterior(std::shared_ptr<const Refit> fit, const Context& context)
    : fit_(std::move(fit)), inverse_(fit_->system()), df_(fit_->problem().globals()), blockDf_(fit_->ridge().blocks()) {
  inverse_.invert(context);
  for (int i = 0; i < countOf(fit_->unknowns()); ++i) {
    const Refit::Unknown& unknown = fit_->unknowns()[i];
    const Vector variances = inverse_.get(i, i).diagonal();
    const Vector shares = 1 - variances.cwiseProduct(fit_->diagonal(unknown, variances.size())).array();
    df_ += fit_->addByBlock(unknown, shares, blockDf_);
  }
  std::vector<Vector> variances;
  variances.reserve(fit_->tiling().tiles());
  for (int tile = 0; tile < fit_->tiling().tiles(); ++tile)
    variances.emplace_back(inverse_.get(fit_->indexOfTile(tile), fit_->indexOfTile(tile)).diagonal());
  const Vector shares = 1 - fit_->tiling().join(variances).cwiseProduct(fit_->effectRidge()).array();
  df_ += fit_->addByBlock(shares, blockDf_);
}

double Posterior::ofEffects(int first, int second) const {
  const Tiling& tiling = fit_->tiling();
  const Matrix block = inverse_.get(fit_->indexOfTile(tiling.tileOf(first)), fit_->indexOfTile(tiling.tileOf(second)));
  return block(tiling.offsetOf(first), tiling.offsetOf(second));
}

Matrix Posterior::covariance(int first, int second) const {
  const int i = fit_->indexOf(first);
  const int j = fit_->indexOf(second);
  Matrix block = inverse_.get(j, i);
  // Outside its span, a cluster keeps the variance that its ridge allows.
  const bool narrowed = i == j && first != Refit::kGlobal && fit_->unknowns()[i].span.size() > 0;
  const double prior = narrowed ? 1 / fit_->unknowns()[i].ridged : 0;
  const Index free = fit_->problem().freeSize();
  if (narrowed) block.diagonal().tail(block.rows() - free).array() -= prior;
  block = fit_->widen(i, fit_->widen(j, block).transpose());
  if (narrowed) block.diagonal().tail(block.rows() - free).array() += prior;
  return block;
}

}  // namespace scvc
