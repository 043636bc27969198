#include "clusters/refit.h"

namespace scvc {
namespace {

// An orthonormal basis for the directions in which the penalised part of `gram` exceeds `floor`, by pivoted Cholesky,
// after the unpenalised columns. Empty if it would save little. Eigen's decompositions cannot stop at the rank, which
// is mostly a small part of L.
Matrix significantSpan(const Matrix& gram, int free, double floor) {
  const Index size = gram.rows() - free;
  if (size < 8) return {};
  const auto block = gram.bottomRightCorner(size, size);
  const Index most = size * 3 / 4;
  Vector remaining = block.diagonal();
  floor = std::max(floor, 1e-14 * remaining.sum());
  Matrix factor(size, most);
  Index rank = 0;
  for (Index pivot = 0; remaining.sum() > floor && remaining.maxCoeff(&pivot) > 0; ++rank) {
    if (rank == most) return {};
    factor.col(rank) = block.col(pivot);
    for (Index j = 0; j < rank; ++j) factor.col(rank) -= factor(pivot, j) * factor.col(j);
    factor.col(rank) /= std::sqrt(remaining[pivot]);
    remaining -= factor.col(rank).cwiseAbs2();
    remaining[pivot] = 0;
  }
  // Gram and Schmidt's method, twice over.
  for (Index j = 0; j < rank; ++j) {
    for (Index i = 0; i < 2 * j; ++i) factor.col(j) -= factor.col(j).dot(factor.col(i % j)) * factor.col(i % j);
    factor.col(j).normalize();
  }
  Matrix span = Matrix::Identity(gram.rows(), free + rank);
  span.bottomRightCorner(size, rank) = factor.leftCols(rank);
  return span;
}

}  // namespace

Refit::Refit(const NormalEquations& equations, Ridge ridge, const Context& context,
             const std::vector<ClusterPair>& links, bool linkEffects)
    : problem_(equations.problem()), ridge_(std::move(ridge)) {
  require(countOf(ridge_.smoothing) == problem_.terms() && allWithin(ridge_.smoothing, 0.0, 1e300),
          "a smoothing for each term");
  for (const auto* part : {&ridge_.level, &ridge_.tilt})
    require(countOf(*part) == problem_.terms() && allWithin(*part, 0.0, 1e300), "a prior for each term");
  const EffectDesign& design = problem_.observed().effects;
  require(countOf(ridge_.effects) == design.blocks(), "a ridge for each block of effects");
  if (!design.empty()) tiling_ = equations.effects()->tiling();
  effectRidge_ = Vector::Map(ridge_.effects.data(), design.blocks())(design.blockOf);
  // A cluster of under three sites, or of collinear ones, is singular without a trace of ridge on every column.
  for (const double floor : {1e-11, 1e-9, 1e-7}) {
    if (factor(equations, links, linkEffects, floor, context)) {
      solve(equations, context);
      return;
    }
  }
  throw singularSystem();
}

Vector Refit::diagonal(const Unknown& unknown, Index size) const {
  Vector result = Vector::Constant(size, unknown.ridged);
  result.head(problem_.freeSize()).setConstant(unknown.tilt);
  result[0] = unknown.level;
  return result;
}

double Refit::addByBlock(const Unknown& unknown, const Vector& values, std::vector<double>& totals) const {
  const int term = unknown.cluster % problem_.terms();
  totals[Ridge::tiltBlock(term)] += values.segment(1, problem_.freeSize() - 1).sum();
  totals[Ridge::bendBlock(term)] += values.tail(values.size() - problem_.freeSize()).sum();
  return values.sum();
}

double Refit::addByBlock(const Vector& ofEffects, std::vector<double>& totals) const {
  const std::vector<int>& blockOf = problem_.observed().effects.blockOf;
  for (int c = 0; c < countOf(blockOf); ++c) totals[ridge_.effectBlock(blockOf[c])] += ofEffects[c];
  return ofEffects.sum();
}

Matrix Refit::narrow(int index, const Matrix& rows) const {
  return index == countOf(unknowns_) || unknowns_[index].span.size() == 0 ? rows
                                                                          : dense::inner(unknowns_[index].span, rows);
}

Matrix Refit::widen(int index, const Matrix& rows) const {
  return index == countOf(unknowns_) || unknowns_[index].span.size() == 0 ? rows
                                                                          : dense::product(unknowns_[index].span, rows);
}

bool Refit::factor(const NormalEquations& equations, const std::vector<ClusterPair>& links, bool linkEffects,
                   double floor, const Context& context) {
  const int q = problem_.globals();
  unknowns_.clear();
  index_.assign(equations.blocks().rbegin()->first.first + 1, -1);
  std::vector<int> sizes;
  for (const auto& [key, block] : equations.blocks()) {
    if (key.first != key.second) continue;
    context.checkpoint();
    const int term = equations.termOf(key.first);
    const double mass = std::max(block.mass, 1e-3);
    const double scale = std::max(problem_.meanSquare(term), 1e-290);
    const double trace = floor * std::max(mass * scale, block.gram(0, 0));
    const double ridged = std::max(2 * problem_.observations() * ridge_.smoothing[term] * mass, 1e-2 * trace);
    index_[key.first] = countOf(unknowns_);
    unknowns_.push_back({key.first, ridge_.level[term] + trace, ridge_.tilt[term] + trace, ridged,
                         significantSpan(block.gram, problem_.freeSize(), ridge_.negligible * ridged)});
    sizes.push_back(rank(unknowns_.back()));
  }
  const int global = countOf(unknowns_);
  sizes.push_back(q);
  for (int tile = 0; tile < tiling_.tiles(); ++tile) sizes.push_back(tiling_.width(tile));

  Pattern pattern;
  for (const auto& [key, block] : equations.blocks()) {
    if (key.first != key.second || q > 0) {
      pattern.emplace_back(index_[key.first], key.first == key.second ? global : index_[key.second]);
    }
  }
  // A site without rows may pair clusters that no row does.
  for (int site = 0; site < problem_.sites(); ++site) {
    const auto at = [&](int term) { return index_[equations.clusterOf(term, equations.partition()[term][site])]; };
    for (int k = 1; problem_.mass(site) == 0 && k < problem_.terms(); ++k) {
      for (int l = 0; l < k; ++l) pattern.emplace_back(at(k), at(l));
    }
  }
  for (const auto& [first, second] : links) pattern.emplace_back(index_[first], index_[second]);
  if (equations.effects() != nullptr) addEffectLinks(equations, linkEffects, pattern);
  BlockCholesky& system = system_.emplace(sizes, pattern, context);

  logDeterminantRatio_ = 0;
  system.set(global, global, equations.globalMoments().topLeftCorner(q, q));
  for (const auto& [key, block] : equations.blocks()) {
    context.checkpoint();
    const int i = index_[key.first];
    const int j = index_[key.second];
    Matrix value = unknowns_[j].span.size() == 0 ? block.gram : dense::product(block.gram, unknowns_[j].span);
    if (unknowns_[i].span.size() > 0) value = narrow(i, value);
    if (i == j) {
      const Vector ridge = diagonal(unknowns_[i], sizes[i]);
      value.diagonal() += ridge;
      logDeterminantRatio_ -= ridge.array().log().sum();
      if (q > 0) system.set(i, global, narrow(i, block.right.leftCols(q)));
    }
    system.set(i, j, value);
  }
  if (equations.effects() != nullptr) setEffects(equations, context);
  if (!system.factor(context)) return false;
  logDeterminantRatio_ += system.logDeterminant();
  return true;
}

void Refit::solve(const NormalEquations& equations, const Context& context) {
  const int q = problem_.globals();
  std::vector<Vector> right;
  for (const Unknown& unknown : unknowns_) {
    right.emplace_back(narrow(countOf(right), equations.blocks().at({unknown.cluster, unknown.cluster}).right.col(q)));
  }
  right.emplace_back(equations.globalMoments().col(q).head(q));
  for (int tile = 0; tile < tiling_.tiles(); ++tile)
    right.emplace_back(equations.effects()->right().col(q).segment(tile * tiling_.side, tiling_.width(tile)));
  system_->solve(right);

  surfaces_ = surfacesOf(equations.partition(), right, context);
  residuals_ = problem_.residuals(surfaces_.beta, surfaces_.gamma, surfaces_.effects);
  const Whitening& whitening = *equations.whitening();
  whitened_ = whitening.apply(residuals_);
  surfaces_.rss = whitened_.squaredNorm() +
                  whitening.leftoverWeight() * problem_.leftoverSquares(surfaces_.gamma, surfaces_.effects);
  if (!std::isfinite(surfaces_.rss)) throw singularSystem();

  penalties_.assign(ridge_.blocks(), 0);
  penalty_ = addByBlock(effectRidge_.cwiseProduct(surfaces_.effects.cwiseAbs2()), penalties_);
  for (const Unknown& unknown : unknowns_) {
    const auto alpha = surfaces_.alpha[equations.termOf(unknown.cluster)].col(equations.labelOf(unknown.cluster));
    penalty_ += addByBlock(unknown, diagonal(unknown, alpha.size()).cwiseProduct(alpha.cwiseAbs2()), penalties_);
  }
}

Surfaces Refit::surfacesOf(const Partition& partition, const std::vector<Vector>& solution,
                           const Context& context) const {
  const int p = problem_.terms();
  Surfaces result{partition, {}, solution[unknowns_.size()], {}, 0, tiling_.join(solution)};
  for (const Labels& labels : partition)
    result.alpha.emplace_back(Matrix::Zero(problem_.basisSize(), labelCount(labels)));
  for (int i = 0; i < countOf(unknowns_); ++i) {
    result.alpha[unknowns_[i].cluster % p].col(unknowns_[i].cluster / p) = widen(i, solution[i]);
  }
  result.evaluate(*problem_.basis(), context);
  return result;
}

std::vector<Vector> Refit::drawUnknowns(std::mt19937_64& random) const {
  std::vector<Vector> signs;
  for (const Unknown& unknown : unknowns_) signs.emplace_back(rank(unknown));
  signs.emplace_back(problem_.globals());
  for (int tile = 0; tile < tiling_.tiles(); ++tile) signs.emplace_back(tiling_.width(tile));
  for (Vector& part : signs) {
    for (double& sign : part) sign = random() % 2 == 0 ? 1 : -1;
  }
  system_->solveUpper(signs);
  return signs;
}

Vector Refit::drawError(std::mt19937_64& random) const {
  const Surfaces error = surfacesOf(surfaces_.partition, drawUnknowns(random), Context());
  Vector result = -problem_.residuals(error.beta, error.gamma, error.effects);
  for (int r = 0; r < problem_.rowCount(); ++r) result[r] += problem_.row(r)[problem_.width() - 1];
  return result;
}

}  // namespace scvc
