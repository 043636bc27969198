#include "clusters/refit.h"

namespace scvc {
namespace {

// An orthonormal basis for the directions in which the penalised part of `gram` exceeds `floor`, by pivoted Cholesky,
// after the unpenalised columns. Empty if it would save little. Eigen's decompositions cannot stop at the rank, which
// is mostly a small part of L.
Matrix significantSpan(const ConstMatrixRef& gram, int free, double floor) {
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
  result.head(std::min(problem_.freeSize(), unknown.size)).setConstant(unknown.tilt);
  result[0] = unknown.level;
  return result;
}

double Refit::addByBlock(const Unknown& unknown, const Vector& values, std::vector<double>& totals) const {
  const Index free = std::min(problem_.freeSize(), unknown.size);
  totals[Ridge::blockOf(unknown.term, unknown.departs ? Ridge::kDepartingTilt : Ridge::kTilt)] +=
      values.segment(1, free - 1).sum();
  totals[Ridge::blockOf(unknown.term, unknown.departs ? Ridge::kDepartingBend : Ridge::kBend)] +=
      values.tail(values.size() - free).sum();
  return values.sum();
}

double Refit::addByBlock(const Vector& ofEffects, std::vector<double>& totals) const {
  const std::vector<int>& blockOf = problem_.observed().effects.blockOf;
  for (int c = 0; c < countOf(blockOf); ++c) totals[ridge_.effectBlock(blockOf[c])] += ofEffects[c];
  return ofEffects.sum();
}

std::pair<double, double> Refit::estimate(const std::map<int, Vector>& contrast) const {
  std::vector<Vector> right;
  for (const Vector& part : solution_) right.emplace_back(Vector::Zero(part.size()));
  for (const auto& [cluster, weights] : contrast) {
    forEachUnknownOf(cluster, [&, &own = weights](int i) { right[i] += narrow(i, own.head(unknowns_[i].size)); });
  }
  std::vector<Vector> solved = right;
  system_->solve(solved);
  double value = 0;
  double variance = 0;
  for (int i = 0; i < countOf(right); ++i) {
    value += right[i].dot(solution_[i]);
    variance += right[i].dot(solved[i]);
  }
  return {value, variance};
}

Matrix Refit::narrow(int index, const Matrix& rows) const {
  return index == countOf(unknowns_) || unknowns_[index].span.size() == 0 ? rows
                                                                          : dense::inner(unknowns_[index].span, rows);
}

Matrix Refit::widen(int index, const Matrix& rows) const {
  return index == countOf(unknowns_) || unknowns_[index].span.size() == 0 ? rows
                                                                          : dense::product(unknowns_[index].span, rows);
}

void Refit::listUnknowns(const NormalEquations& equations, double floor, const Context& context) {
  const int p = problem_.terms();
  const double n = problem_.observations();
  std::vector<int> clusters(p);
  std::vector<Matrix> totals(p, Matrix::Zero(problem_.basisSize(), problem_.basisSize()));
  for (const auto& [key, block] : equations.blocks()) {
    if (key.first != key.second) continue;
    ++clusters[equations.termOf(key.first)];
    totals[equations.termOf(key.first)] += block.gram;
  }
  unknowns_.clear();
  index_.assign(p + equations.blocks().rbegin()->first.first + 1, -1);
  const auto add = [&](int cluster, int term, bool departs, double mass, const Matrix& gram) {
    context.checkpoint();
    const auto [level, tilt, bend] =
        departs ? ridge_.departures[term]
                : Ridge::Departure{ridge_.level[term], ridge_.tilt[term], 2 * n * ridge_.smoothing[term] * mass};
    const int size = departs ? std::min(ridge_.departureSize, problem_.basisSize()) : problem_.basisSize();
    const double trace = floor * std::max(mass * std::max(problem_.meanSquare(term), 1e-290), gram(0, 0));
    const double ridged = std::max(bend, 1e-2 * trace);
    index_[p + cluster] = countOf(unknowns_);
    unknowns_.push_back(
        {cluster, term, departs, size, level + trace, tilt + trace, ridged,
         significantSpan(gram.topLeftCorner(size, size), problem_.freeSize(), ridge_.negligible * ridged)});
  };
  const auto shares = [&](int term) { return !ridge_.departures.empty() && clusters[term] > 1; };
  for (int k = 0; k < p; ++k) {
    if (shares(k)) add(kShared * p + k, k, false, n, totals[k]);
  }
  for (const auto& [key, block] : equations.blocks()) {
    const int term = equations.termOf(key.first);
    if (key.first == key.second) add(key.first, term, shares(term), std::max(block.mass, 1e-3), block.gram);
  }
}

// A shared surface's columns are the sums of its clusters'.
Refit::Blocks Refit::gatherBlocks(const NormalEquations& equations, const Context& context) {
  Blocks blocks;
  const auto add = [&](int i, int j, const auto& gram) {
    if (i > j) return;
    const auto part = gram.topLeftCorner(unknowns_[i].size, unknowns_[j].size);
    if (const auto [at, fresh] = blocks.try_emplace({i, j}, part); !fresh) at->second += part;
  };
  right_.clear();
  for (const Unknown& unknown : unknowns_) right_.emplace_back(Matrix::Zero(unknown.size, problem_.globals() + 1));
  for (const auto& entry : equations.blocks()) {
    context.checkpoint();
    const bool diagonal = entry.first.first == entry.first.second;
    forEachUnknownOf(entry.first.first, [&](int i) {
      if (diagonal) right_[i] += entry.second.right.topRows(unknowns_[i].size);
      forEachUnknownOf(entry.first.second, [&](int j) {
        add(i, j, entry.second.gram);
        if (!diagonal) add(j, i, entry.second.gram.transpose());
      });
    });
  }
  return blocks;
}

bool Refit::factor(const NormalEquations& equations, const std::vector<ClusterPair>& links, bool linkEffects,
                   double floor, const Context& context) {
  const int q = problem_.globals();
  listUnknowns(equations, floor, context);
  const Blocks blocks = gatherBlocks(equations, context);
  const int global = countOf(unknowns_);
  std::vector<int> sizes;
  for (const Unknown& unknown : unknowns_) sizes.push_back(unknown.rank());
  sizes.push_back(q);
  for (int tile = 0; tile < tiling_.tiles(); ++tile) sizes.push_back(tiling_.width(tile));

  Pattern pattern;
  for (const auto& [key, block] : blocks) {
    if (key.first != key.second || q > 0)
      pattern.emplace_back(key.first, key.first == key.second ? global : key.second);
  }
  // A site without rows may pair clusters that no row does.
  for (int site = 0; site < problem_.sites(); ++site) {
    const auto at = [&](int term) { return indexOf(equations.clusterOf(term, equations.partition()[term][site])); };
    for (int k = 1; problem_.mass(site) == 0 && k < problem_.terms(); ++k) {
      for (int l = 0; l < k; ++l) pattern.emplace_back(at(k), at(l));
    }
  }
  for (const auto& [first, second] : links) pattern.emplace_back(indexOf(first), indexOf(second));
  if (equations.effects() != nullptr) addEffectLinks(equations, linkEffects, pattern);
  BlockCholesky& system = system_.emplace(sizes, pattern, context);

  logDeterminantRatio_ = 0;
  Matrix globals = equations.globalMoments().topLeftCorner(q, q);
  // A sample of the rows may lack a rare level of a category, and so leave its column all zeros.
  globals.diagonal().array() += floor * globals.diagonal().array().max(1e-100);
  system.set(global, global, globals);
  for (const auto& [key, gram] : blocks) {
    context.checkpoint();
    const auto [i, j] = key;
    Matrix value = unknowns_[j].span.size() == 0 ? gram : dense::product(gram, unknowns_[j].span);
    if (unknowns_[i].span.size() > 0) value = narrow(i, value);
    if (i == j) {
      const Vector ridge = diagonal(unknowns_[i], sizes[i]);
      value.diagonal() += ridge;
      logDeterminantRatio_ -= ridge.array().log().sum();
      if (q > 0) system.set(i, global, narrow(i, right_[i].leftCols(q)));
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
  for (const Matrix& moments : right_) right.emplace_back(narrow(countOf(right), moments.col(q)));
  right.emplace_back(equations.globalMoments().col(q).head(q));
  for (int tile = 0; tile < tiling_.tiles(); ++tile)
    right.emplace_back(equations.effects()->right().col(q).segment(tile * tiling_.side, tiling_.width(tile)));
  system_->solve(right);

  surfaces_ = surfacesOf(equations.partition(), right);
  surfaces_.evaluate(*problem_.basis(), context);
  residuals_ = problem_.residuals(surfaces_.beta, surfaces_.gamma, surfaces_.effects, context);
  const Whitening& whitening = *equations.whitening();
  whitened_ = whitening.apply(residuals_, context);
  surfaces_.rss = whitened_.squaredNorm() +
                  whitening.leftoverWeight() * problem_.leftoverSquares(surfaces_.gamma, surfaces_.effects);
  if (!std::isfinite(surfaces_.rss)) throw singularSystem();

  penalties_.assign(ridge_.blocks(), 0);
  penalty_ = addByBlock(effectRidge_.cwiseProduct(surfaces_.effects.cwiseAbs2()), penalties_);
  for (int i = 0; i < countOf(unknowns_); ++i) {
    const Vector shares = diagonal(unknowns_[i], right[i].size()).cwiseProduct(right[i].cwiseAbs2());
    penalty_ += addByBlock(unknowns_[i], shares, penalties_);
  }
  solution_ = std::move(right);
}

Surfaces Refit::surfacesOf(const Partition& partition, const std::vector<Vector>& solution) const {
  const int p = problem_.terms();
  Surfaces result{partition, {}, solution[unknowns_.size()], {}, 0, tiling_.join(solution)};
  for (const Labels& labels : partition)
    result.alpha.emplace_back(Matrix::Zero(problem_.basisSize(), labelCount(labels)));
  for (int i = 0; i < countOf(unknowns_); ++i) {
    Matrix& alpha = result.alpha[unknowns_[i].term];
    const Vector part = widen(i, solution[i]);
    if (unknowns_[i].cluster < 0) {
      alpha.colwise() += part;
    } else {
      alpha.col(unknowns_[i].cluster / p).head(part.size()) += part;
    }
  }
  return result;
}

std::vector<Vector> Refit::drawUnknowns(std::mt19937_64& random) const {
  std::vector<Vector> signs;
  for (const Unknown& unknown : unknowns_) signs.emplace_back(unknown.rank());
  signs.emplace_back(problem_.globals());
  for (int tile = 0; tile < tiling_.tiles(); ++tile) signs.emplace_back(tiling_.width(tile));
  for (Vector& part : signs) {
    for (double& sign : part) sign = random() % 2 == 0 ? 1 : -1;
  }
  system_->solveUpper(signs);
  return signs;
}

Vector Refit::drawError(const std::vector<int>& rows, std::mt19937_64& random) const {
  const Surfaces error = surfacesOf(surfaces_.partition, drawUnknowns(random));
  Matrix beta(problem_.terms(), rows.size());
  error.evaluate(*problem_.basis(), countOf(rows), [&](int i) { return problem_.siteOf(rows[i]); }, beta.data());
  Vector result(rows.size());
  for (int i = 0; i < countOf(rows); ++i) {
    const double* row = problem_.row(rows[i]);
    result[i] = row[problem_.width() - 1] - problem_.residual(row, beta.col(i).data(), error.gamma);
    if (error.effects.size() > 0) result[i] += problem_.effects()->reduced().row(rows[i]).dot(error.effects);
  }
  return result;
}

}  // namespace scvc
