#include "gwr/globals.h"

namespace scvc::gwr {
namespace {

// A fixed number of partial sums, so that the total does not depend on the threads.
constexpr int kLanes = 4;

// a bᵀ, for matrices with a column a row.
Matrix sumOuter(const ConstMatrixRef& a, const ConstMatrixRef& b, const Context& context) {
  constexpr Index kChunk = 1024;
  Matrix total = Matrix::Zero(a.rows(), b.rows());
  for (Index first = 0; first < a.cols(); first += kChunk) {
    context.checkpoint();
    const Index count = std::min(kChunk, a.cols() - first);
    dense::addOuter(total, 1, a.middleCols(first, count), b.middleCols(first, count));
  }
  return total;
}

// Fills `residuals` with (I − S)(w, y). Returns Σᵢ Kᵢⱼ Aᵢ⁺ xᵢ rᵢᵀ for each site j, which xⱼ turns into a row of SᵀR.
Matrix smoothAndTranspose(const Sample& sample, const Weighting& weighting, Matrix& residuals, const Context& context) {
  const SiteTree& tree = sample.tree();
  const Index p = sample.terms();
  const Index q = sample.globals();
  std::vector<Matrix> lanes(kLanes);
  context.parallelRanges(tree.sites(), (tree.sites() + kLanes - 1) / kLanes, [&](int begin, int end, int) {
    Matrix& lane = lanes[begin / ((tree.sites() + kLanes - 1) / kLanes)] = zeroChannels(p * q, tree);
    LocalRegression local = sample.regression(weighting, kFitAccuracy);
    Matrix cross(p, q);
    Vector message(p * q);
    for (int source = begin; source < end; ++source) {
      local.fitAt(tree.point(source));
      cross.setZero();
      for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
        context.checkpoint();
        residuals.col(row) = sample.z(row) - local.coefficients().transpose().lazyProduct(sample.x(row));
        cross += sample.x(row).lazyProduct(residuals.col(row).head(q).transpose());
      }
      Eigen::Map<Matrix>(message.data(), p, q) = local.inverse().lazyProduct(cross);
      local.window().spread(message, lane);
    }
  });
  for (int lane = 1; lane < kLanes && lanes[lane].size() > 0; ++lane) lanes[0] += lanes[lane];
  tree.distribute(lanes[0], context);
  return std::move(lanes[0]);
}

}  // namespace

GlobalRegression fitGlobals(const Sample& sample, const Matrix& residuals, const Context& context) {
  const int q = sample.globals();
  GlobalRegression fit{Vector(), PseudoInverse(q)};
  if (q == 0) return fit;
  const Matrix moments = sumOuter(residuals.topRows(q), residuals, context);
  fit.solver.compute(moments.leftCols(q), sample.observations());
  fit.gamma = dense::product(fit.solver.inverse(), moments.col(q));
  return fit;
}

// With U = (I − S)ᵀR, γ = M⁺Uᵀy. The whole hat matrix is S + R M⁺Uᵀ.
GlobalPart estimateGlobals(const Sample& sample, const Weighting& weighting, const Context& context) {
  const int q = sample.globals();
  GlobalPart part;
  part.influence.resize(q, sample.rowCount());
  if (q == 0) return part;
  Matrix residuals(q + 1, sample.rowCount());
  const Matrix transposed = smoothAndTranspose(sample, weighting, residuals, context);
  const auto [gamma, solver] = fitGlobals(sample, residuals, context);
  Vector u(q);
  for (int source = 0; source < sample.tree().sites(); ++source) {
    const Eigen::Map<const Matrix> received(&transposed(0, source), sample.terms(), q);
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      context.checkpoint();
      u = residuals.col(row).head(q) - received.transpose().lazyProduct(sample.x(row));
      part.influence.col(row) = solver.inverse().transpose().lazyProduct(u);
      part.df += part.influence.col(row).dot(residuals.col(row).head(q));
      part.noiseDf += part.influence.col(row).dot(u);
    }
  }
  part.gamma = gamma;
  part.covariance = sumOuter(part.influence, part.influence, context);
  part.undetermined = solver.null().lazyProduct(solver.null().transpose());
  return part;
}

}  // namespace scvc::gwr
