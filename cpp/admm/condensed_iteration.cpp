// One walk over the separators' tree finishes a solve on the way down, and begins the next on the way up.
#include "admm/condensed.h"

namespace scvc {
namespace {

class CondensedIteration final : public Iteration {
 public:
  CondensedIteration(std::shared_ptr<const CondensedFactor> factor, std::vector<Shrinkage> rules,
                     const Context& context)
      : factor_(std::move(factor)),
        cut_(factor_->dissection()),
        schedule_(cut_, context.threads()),
        rules_(std::move(rules)),
        length_(padded(factor_->unknowns())),
        delta_(cut_.nodes.size() * cut_.shape.terms * cut_.shape.stride),
        shrink_(cut_.nodes.size() * cut_.shape.terms),
        rowForces_(cut_.paddedRows),
        vectors_(3 * length_ * cut_.separators.size()),
        residuals_(cut_.separators.size()) {
    long largest = 0;
    for (const Piece& piece : cut_.pieces)
      largest = std::max(largest, scratchSize(cut_.shape, piece.sites, piece.rows));
    for (int slot = 0; slot < context.threads(); ++slot) scratch_.emplace_back(largest);
    walk(context, {false, false, nullptr});
  }

  void step(const Context& context, Residuals* residuals, Coefficients* coefficients) override {
    if (coefficients != nullptr) coefficients->sites.resize(factor_->columns(), factor_->problem().sites());
    walk(context, {true, residuals != nullptr, coefficients});
    if (coefficients != nullptr) {
      coefficients->gamma = Eigen::Map<const Vector>(solution(0) + factor_->columns(), cut_.shape.globals);
    }
    if (residuals == nullptr) return;
    *residuals = {0, 0};
    for (const Residuals& part : residuals_)
      *residuals = {residuals->primal + part.primal, residuals->dual + part.dual};
  }

  std::vector<bool> jumps(int term) const override {
    std::vector<bool> result(factor_->problem().sites());
    for (const Piece& piece : cut_.pieces) {
      const double* t = shrink_.data() + piece.firstNode * cut_.shape.terms + term * piece.nodes();
      for (int i = 0; i < piece.nodes(); ++i) {
        if (t[i] != 0) result[cut_.nodeSite[piece.firstNode + i]] = true;
      }
    }
    return result;
  }

 private:
  struct Request {
    bool solve;
    bool measure;
    Coefficients* coefficients;
  };

  double* solution(int separator) { return vectors_.data() + 3 * length_ * separator; }
  double* force(int separator) { return solution(separator) + length_; }
  double* message(int separator) { return solution(separator) + 2 * length_; }  // what it adds to its parent's force

  void walk(const Context& context, const Request& request) {
    const auto descend = [&](int separator) {
      if (request.solve) backSubstitute(separator);
    };
    const auto work = [&](int separator, int slot) { passPieces(separator, request, scratch_[slot].data()); };
    schedule_.run(context, descend, work, [&](int separator) { eliminate(separator); });
  }

  // x = S⁻¹ b − S⁻¹C (the parent's x)
  void backSubstitute(int s) {
    const int d = factor_->columns();
    kernels().applyInverse(factor_->inverse(s), factor_->solvedAt(s), force(s), solution(s));
    const int parent = cut_.separators[s].parent;
    if (parent < 0) return;
    kernels().subtractProduct(factor_->coupling(s), d, factor_->unknowns(), solution(parent), solution(s));
    std::copy_n(solution(parent) + d, cut_.shape.globals, solution(s) + d);
  }

  void passPieces(int s, const Request& request, double* scratch) {
    const Separator& separator = cut_.separators[s];
    std::copy_n(factor_->dataForce(s).data(), factor_->unknowns(), force(s));
    std::fill_n(message(s), length_, 0);
    residuals_[s] = {0, 0};
    std::vector<double*> record;
    for (int index = separator.firstPiece; index < separator.endPiece; ++index) {
      const Piece& piece = cut_.pieces[index];
      record.clear();
      for (int i = 0; request.coefficients != nullptr && i < piece.sites; ++i) {
        record.push_back(request.coefficients->sites.col(cut_.nodeSite[piece.firstNode + i]).data());
      }
      const std::size_t firstEdge = piece.firstNode * cut_.shape.terms;
      const PiecePass pass{rules_.data(),
                           request.solve ? solution(piece.hasBottom ? separator.parent : s) : nullptr,
                           piece.hasBottom ? solution(s) : nullptr,
                           delta_.data() + firstEdge * cut_.shape.stride,
                           shrink_.data() + firstEdge,
                           rowForces_.data() + piece.firstRow,
                           piece.hasBottom ? message(s) : force(s),
                           force(s),
                           request.measure ? &residuals_[s] : nullptr,
                           record.empty() ? nullptr : record.data(),
                           scratch};
      kernels().passPiece(cut_.shape, factor_->view(index), pass);
    }
    if (request.coefficients == nullptr) return;
    std::copy_n(solution(s), factor_->columns(), request.coefficients->sites.col(separator.site).data());
  }

  // The parent's b gains −(S⁻¹C)ᵀ b. The force on γ passes straight up.
  void eliminate(int s) {
    const int d = factor_->columns();
    double* own = force(s);
    cut_.forEachChild(s, [&](int child) {
      for (int j = 0; j < factor_->unknowns(); ++j) own[j] += message(child)[j];
    });
    if (cut_.separators[s].parent < 0) return;
    for (int j = d; j < factor_->unknowns(); ++j) message(s)[j] += own[j];
    kernels().subtractTransposed(factor_->coupling(s), d, factor_->unknowns(), own, message(s));
  }

  std::shared_ptr<const CondensedFactor> factor_;
  const Dissection& cut_;
  Schedule schedule_;
  std::vector<Shrinkage> rules_;
  std::size_t length_;
  Buffer delta_;
  Buffer shrink_;
  Buffer rowForces_;
  Buffer vectors_;
  std::vector<Residuals> residuals_;
  std::vector<Buffer> scratch_;
};

}  // namespace

std::unique_ptr<Iteration> CondensedFactor::start(std::vector<Shrinkage> rules, const Context& context) const {
  return std::make_unique<CondensedIteration>(std::static_pointer_cast<const CondensedFactor>(shared_from_this()),
                                              std::move(rules), context);
}

}  // namespace scvc
