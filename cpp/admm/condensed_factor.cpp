#include <utility>

#include "admm/condensed.h"
#include "admm/separator_cholesky.h"

namespace scvc {
namespace {

// CHOLMOD's simplicial factor works a column at a time, and on one thread. With more unknowns at a site, it would add
// more than a tenth to a fit. It also holds the matrix and the factor at once, which on a large map would add much
// memory.
constexpr int kMostCholmodColumns = 56;
constexpr double kMostCholmodEntries = 4e6;

Index panelWidth(Index row, Index columns, bool triangular) {
  const Index lanes = kernels().lanes;
  return ((triangular ? row + kPanelRows : columns) + lanes - 1) / lanes * lanes;
}

std::size_t packedSize(Index rows, Index columns, bool triangular) {
  Index size = 0;
  for (Index row = 0; row < rows; row += kPanelRows) size += kPanelRows * panelWidth(row, columns, triangular);
  return size;
}

// `out` is zero already.
void pack(const Matrix& matrix, bool triangular, double* out) {
  const Index lanes = kernels().lanes;
  for (Index row = 0; row < matrix.rows(); row += kPanelRows) {
    const Index width = panelWidth(row, matrix.cols(), triangular);
    const Index height = std::min<Index>(kPanelRows, matrix.rows() - row);
    for (Index start = 0; start < width; start += lanes, out += kPanelRows * lanes) {
      for (Index j = 0; j < std::min(lanes, matrix.cols() - start); ++j) {
        for (Index r = 0; r < height; ++r) out[r * lanes + j] = matrix(row + r, start + j);
      }
    }
  }
}

}  // namespace

CondensedFactor::CondensedFactor(std::shared_ptr<const CondensedSolver> solver, std::vector<double> ridge, double theta,
                                 const Context& context)
    : Factor(solver->problem, theta), solver_(std::move(solver)), ridge_(std::move(ridge)) {
  allocate();
  const int d = columns();
  const int count = countOf(dissection().separators);
  const bool cheap = d <= kMostCholmodColumns && 1.5 * d * unknowns() * count <= kMostCholmodEntries;
  const bool cholmod = solver_->factoring == Factoring::suitable ? cheap : solver_->factoring == Factoring::cholmod;
  std::vector<Matrix> updates(count);
  std::vector<Matrix> rows(count);
  const auto ascend = [&](int separator) {
    context.checkpoint();
    const Matrix front = frontOf(separator, updates);
    const int solved = solvedAt(separator);
    updates[separator] = front.bottomRightCorner(front.rows() - solved, front.cols() - solved);
    if (cholmod) {
      rows[separator] = front.topRows(solved);
    } else {
      eliminateSeparator(separator, front, updates[separator]);
    }
  };
  Schedule(dissection(), context.threads()).run(context, [](int) {}, [](int, int) {}, ascend);
  if (!cholmod) return;
  const SeparatorCholesky factor(dissection(), std::move(rows), context);
  context.parallelFor(count, [&](int separator, int) {
    const auto [inverse, whitened] = factor.blocksOf(separator);
    store(separator, inverse, whitened);
  });
}

// In the order in which an iteration reads them.
void CondensedFactor::allocate() {
  std::size_t size = 0;
  const auto reserve = [&](std::vector<std::size_t>& offsets, std::size_t length) {
    offsets.push_back(size);
    size += length;
  };
  for (const Separator& separator : dissection().separators) {
    const int solved = solvedAt(countOf(inverseAt_));
    reserve(inverseAt_, packedSize(solved, solved, true));
    reserve(couplingAt_, separator.parent < 0 ? 0 : packedSize(solved, unknowns(), false));
    for (int i = separator.firstPiece; i < separator.endPiece; ++i) {
      reserve(kernelAt_, packedSize(dissection().pieces[i].rows, dissection().pieces[i].rows, true));
    }
  }
  kernelAt_.push_back(size);
  packed_ = Buffer(size);
  responses_.resize(dissection().nodes.size() * (problem().terms() + 1));
  dataForces_.resize(unknowns(), countOf(dissection().separators));
}

PieceView CondensedFactor::view(int piece) const {
  const Dissection& cut = dissection();
  const Piece& at = cut.pieces[piece];
  return {at.sites,
          at.rows,
          at.hasBottom,
          at.rowEach,
          cut.nodes.data() + at.firstNode,
          cut.basis.data() + at.firstNode * cut.shape.stride,
          cut.values.data() + at.firstRow * problem().width(),
          responses_.data() + at.firstNode * (cut.shape.terms + 1),
          packed_.data() + kernelAt_[piece],
          static_cast<long>(kernelAt_[piece + 1] - kernelAt_[piece])};
}

// Fills the piece's responses for one class of column, and returns G = A⁻¹.
Matrix CondensedFactor::respond(const Piece& piece, int columnClass) {
  const int m = piece.sites;
  const Node* nodes = dissection().nodes.data() + piece.firstNode;
  const auto parentOf = [&](int i) { return nodes[i].parent - kFirstRow; };
  Response* responses = responses_.data() + piece.firstNode * (problem().terms() + 1) + columnClass * m;
  const double ridge = columnClass == 0 ? 0 : ridge_[columnClass - 1];
  const int last = piece.hasBottom && m > 0 ? parentOf(m) : -1;

  // The pivot is 1 + (what ties the site's subtree down); summing the latter alone avoids cancellation.
  Vector stiffness = Vector::Zero(m);
  if (last >= 0) stiffness[last] = 1;
  for (int i = m - 1; i >= 0; --i) {
    stiffness[i] += ridge * problem().mass(dissection().nodeSite[piece.firstNode + i]);
    responses[i].pivot = 1 / (1 + stiffness[i]);
    if (i > 0) stiffness[parentOf(i)] += stiffness[i] * responses[i].pivot;
  }
  // Gᵢⱼ = pivotᵢ (G_parent(i),j + [i = j]) for j ≤ i
  Matrix green(m, m);
  for (int i = 0; i < m; ++i) {
    const double pivot = responses[i].pivot;
    for (int j = 0; j < i; ++j) green(i, j) = green(j, i) = pivot * green(j, parentOf(i));
    green(i, i) = pivot * (1 + (i > 0 ? green(parentOf(i), i) : 0));
  }
  for (int i = 0; i < m; ++i) {
    responses[i].top = green(i, 0);
    responses[i].bottom = last >= 0 ? green(i, last) : 0;
  }
  return green;
}

// Factors K = nθ I + Z A⁻¹ Zᵀ, and returns the piece's share of the Schur complement, UᵀK⁻¹U − G, over the unknowns
// (bottom, if any; top; γ). U holds the rows' responses to those.
Matrix CondensedFactor::eliminatePiece(int index) {
  const Piece& piece = dissection().pieces[index];
  const PieceView data = view(index);
  const auto [p, q, size, free, stride] = dissection().shape;
  const int d = columns();
  const int top = piece.hasBottom ? d : 0;
  const Eigen::Map<const Matrix> basis(data.basis, stride, piece.sites);
  const Matrix values = Eigen::Map<const Matrix>(data.values, p + q + 1, piece.rows).transpose();
  std::vector<int> siteOf;
  for (int i = 0; i < piece.sites; ++i) siteOf.insert(siteOf.end(), data.nodes[i].rowCount, i);

  const Matrix freePart = respond(piece, 0).cwiseProduct(dense::inner(basis.topRows(free), basis.topRows(free)));
  const Matrix ridgedGram = dense::inner(basis.bottomRows(stride - free), basis.bottomRows(stride - free));
  Matrix kernel = Matrix::Identity(piece.rows, piece.rows) * (problem().observations() * theta());
  Matrix effects(top + d + q, piece.rows);  // Uᵀ
  effects.bottomRows(q) = values.middleCols(p, q).transpose();
  for (int k = 0; k < p; ++k) {
    const Matrix between = freePart + respond(piece, k + 1).cwiseProduct(ridgedGram);
    for (int r = 0; r < piece.rows; ++r) {
      const int i = siteOf[r];
      for (int s = r; s < piece.rows; ++s) kernel(s, r) += values(s, k) * values(r, k) * between(siteOf[s], i);
      for (int j = 0; j < size; ++j) {
        const Response& response = data.responses[(j < free ? 0 : k + 1) * piece.sites + i];
        effects(top + k * size + j, r) = values(r, k) * basis(j, i) * response.top;
        if (piece.hasBottom) effects(k * size + j, r) = values(r, k) * basis(j, i) * response.bottom;
      }
    }
  }
  if (!dense::invertCholesky(kernel)) throw singularSystem();
  pack(kernel, true, packed_.data() + kernelAt_[index]);

  const Matrix whitened = dense::outer(effects, kernel);
  Matrix share = dense::outer(whitened, whitened);
  for (int j = 0; j < d; ++j) {
    const Response* responses = data.responses + (j % size < free ? 0 : j / size + 1) * piece.sites;
    if (piece.sites > 0) share(top + j, top + j) -= responses[0].top;
    if (!piece.hasBottom) continue;
    const Response last = piece.sites > 0 ? responses[data.nodes[piece.sites].parent - kFirstRow] : Response{0, 1, 0};
    share(j, j) -= last.bottom;
    share(j, top + j) = share(top + j, j) -= last.top;
  }
  return share;
}

// The separator's block, with its children's updates, bordered by the parent's unknowns if it has a parent.
Matrix CondensedFactor::frontOf(int index, std::vector<Matrix>& updates) {
  const Separator& separator = dissection().separators[index];
  const auto [p, q, size, free, stride] = dissection().shape;
  const int d = columns();
  const bool root = separator.parent < 0;
  const double scale = 1 / (problem().observations() * theta());

  const Matrix rows = expandRows(problem(), separator.site);
  Matrix moments = scale * dense::outer(rows, rows);
  if (root) dense::addOuter(moments.bottomRightCorner(q + 1, q + 1), scale, problem().leftover(), problem().leftover());
  dataForces_.col(index) = moments.col(d + q).head(d + q);
  Matrix own = moments.topLeftCorner(d + q, d + q);
  for (int j = 0; j < d; ++j) {
    own(j, j) += separator.degree + (j % size < free ? 0 : ridge_[j / size] * problem().mass(separator.site));
  }
  for (int i = separator.firstPiece + (root ? 0 : 1); i < separator.endPiece; ++i) own += eliminatePiece(i);
  dissection().forEachChild(index, [&](int child) { own += std::exchange(updates[child], {}); });

  if (root) {
    for (const int j : solver_->redundant) own(j, j) += 1;
    return own;
  }
  Matrix front = eliminatePiece(separator.firstPiece);
  front.topLeftCorner(d, d) += own.topLeftCorner(d, d);
  front.topRightCorner(d, q) += own.topRightCorner(d, q);
  front.bottomRightCorner(q, q) += own.bottomRightCorner(q, q);
  return front;
}

// `update` is what the subtree adds to the parent's block.
void CondensedFactor::eliminateSeparator(int index, const Matrix& front, Matrix& update) {
  const int solved = solvedAt(index);
  Matrix inverse = front.topLeftCorner(solved, solved);
  if (!dense::invertCholesky(inverse)) throw singularSystem();
  const Matrix whitened = dense::product(inverse, front.topRightCorner(solved, update.cols()));
  dense::addInner(update, -1, whitened, whitened);
  store(index, inverse, whitened);
}

// From T and T C.
void CondensedFactor::store(int index, const Matrix& inverse, const Matrix& whitened) {
  pack(inverse, true, packed_.data() + inverseAt_[index]);
  if (index > 0) pack(dense::inner(inverse, whitened), false, packed_.data() + couplingAt_[index]);
}

std::shared_ptr<const Factor> CondensedSolver::factor(const std::vector<double>& smoothing, double theta,
                                                      const Context& context) const {
  return std::make_shared<CondensedFactor>(std::static_pointer_cast<const CondensedSolver>(shared_from_this()),
                                           ridgeOverTheta(*problem, smoothing, theta), theta, context);
}

std::shared_ptr<const Solver> condensedSolver(std::shared_ptr<const Problem> problem, const Context& context,
                                              int pieceRows, Factoring factoring) {
  require(pieceRows >= 0 && pieceRows <= 8192, "pieces of at most 8192 rows");
  // A row costs about m in its piece, and d²/m in the separators.
  if (pieceRows == 0) pieceRows = std::clamp(3 * problem->terms() * problem->basisSize() / 2, 32, 8192);
  return std::make_shared<CondensedSolver>(std::move(problem), pieceRows, factoring, context);
}

}  // namespace scvc
