#include "scc/face.h"

namespace scvc::scc {
namespace {

constexpr double kSingular = 1e-12;

// A cut that changes neither the fit nor the penalty is a cluster too many, so the other jumps take it over.
bool isRedundant(const Cut& cut, double pivot, double diagonal, double gradient) {
  return pivot <= 1e-14 * diagonal && cut.cell > 0 &&
         std::abs(gradient) + std::abs(pivot * cut.jump) <= cut.tolerance / 2;
}

}  // namespace

// With more clusters than the data determine, a pivot vanishes. If the objective is flat that way, the unknown stays
// where it is. Otherwise the sweep starts again with every unknown damped, since damping that one alone would amplify
// rounding. The result is a long step downhill, which some jump's sign will cut short.
double Face::inversePivot(double pivot, double diagonal, double gradient, double tolerance) {
  diagonal += 1e-8;
  if (pivot <= (kSingular + 10 * damping_) * diagonal && std::abs(gradient) <= tolerance / 2) return 0;
  if (pivot > kSingular * diagonal || damping_ > 0) return 1 / (std::max(pivot, 0.0) + damping_ * diagonal);
  unbounded_ = true;
  return 0;
}

void Face::solve(double damping, const Context& context) {
  damping_ = damping;
  unbounded_ = false;
  blocks_ = cells.blocks;
  shared_ = cells.shared;
  diagonals_.resize(cells.terms, cells.nodes());
  for (Index k = 0; k < cells.terms; ++k) diagonals_.row(k) = blocks_.row(k * cells.width() + k);
  multipliers_.resize(cells.width(), countOf(cuts));
  steps_.resize(cells.terms, cells.nodes());
  withFixedTerms(cells, [&](auto terms) { sweepUp<terms()>(context); });
  solveShared();
  if (unbounded_) return solve(kSingular, context);
  withFixedTerms(cells, [&](auto terms) { sweepDown<terms()>(); });
}

template <int kTerms>
void Face::sweepUp(const Context& context) {
  const Index p = kTerms > 0 ? kTerms : cells.terms;
  const Index q = kTerms > 0 ? 0 : cells.globals;
  const Index width = p + q + 1;
  const Index linear = p + q;
  for (int cell = cells.nodes() - 1, c = countOf(cuts) - 1; cell >= 0 && !unbounded_; --cell) {
    context.checkpoint();
    double* block = &blocks_(0, cell);
    for (; c >= 0 && cuts[c].cell == cell; --c) {
      const Cut& cut = cuts[c];
      double* row = block + cut.term * width;
      double* multiplier = &multipliers_(0, c);
      const double gradient = row[linear] + cut.slope;
      if (cut.open && !isRedundant(cut, row[cut.term], diagonals_(cut.term, cell), gradient)) {
        const double inverse = inversePivot(row[cut.term], diagonals_(cut.term, cell), gradient, cut.tolerance);
        for (Index j = 0; j < linear; ++j) multiplier[j] = inverse * row[j];
        multiplier[linear] = inverse * gradient;
      } else {
        std::fill_n(multiplier, linear, 0.0);
        multiplier[linear] = cut.jump;
      }
      for (Index g = 0; g < q; ++g) {
        for (Index j = 0; j <= q; ++j) shared_(j, g) -= row[p + g] * multiplier[p + j];
      }
      for (Index k = 0; k < p; ++k) {
        const double factor = block[k * width + cut.term];
        for (Index j = 0; j < width; ++j) block[k * width + j] -= factor * multiplier[j];
      }
    }
    if (cell == 0) break;
    double* above = &blocks_(0, cells.parent[cell]);
    for (Index j = 0; j < p * width; ++j) above[j] += block[j];
    for (Index k = 0; k < p; ++k) diagonals_(k, cells.parent[cell]) += diagonals_(k, cell);
  }
}

void Face::solveShared() {
  const Index q = cells.globals;
  for (Index g = 0; g < q; ++g) {
    const double inverse = inversePivot(shared_(g, g), 1, shared_(q, g), sharedTolerance);
    for (Index h = g + 1; h < q; ++h) shared_.col(h) -= (inverse * shared_(h, g)) * shared_.col(g);
    shared_.col(g) *= inverse;
  }
  sharedStep_.resize(q);
  for (Index g = q - 1; g >= 0; --g) {
    sharedStep_[g] = -shared_(q, g) - shared_.col(g).segment(g + 1, q - g - 1).dot(sharedStep_.tail(q - g - 1));
  }
}

template <int kTerms>
void Face::sweepDown() {
  const Index p = kTerms > 0 ? kTerms : cells.terms;
  const Index q = kTerms > 0 ? 0 : cells.globals;
  for (int cell = 0, c = 0; cell < cells.nodes(); ++cell) {
    double* step = &steps_(0, cell);
    for (Index k = 0; k < p; ++k) step[k] = cell > 0 ? steps_(k, cells.parent[cell]) : 0;
    for (; c < countOf(cuts) && cuts[c].cell == cell; ++c) {
      const double* multiplier = &multipliers_(0, c);
      double change = -multiplier[p + q];
      for (Index k = 0; k < p; ++k) change -= multiplier[k] * step[k];
      for (Index g = 0; g < q; ++g) change -= multiplier[p + g] * sharedStep_[g];
      step[cuts[c].term] += change;
      cuts[c].target = cuts[c].jump + change;
    }
  }
}

double Face::objectiveChange() const {
  const Index p = cells.terms;
  const Index q = cells.globals;
  double change = sharedStep_.dot(cells.shared.row(q).transpose() + 0.5 * cells.shared.topRows(q) * sharedStep_);
  for (int cell = 0; cell < cells.nodes(); ++cell) {
    for (Index k = 0; k < p; ++k) {
      const double* row = &cells.blocks(k * cells.width(), cell);
      double slope = row[p + q];
      for (Index l = 0; l < p; ++l) slope += 0.5 * row[l] * steps_(l, cell);
      for (Index g = 0; g < q; ++g) slope += row[p + g] * sharedStep_[g];
      change += slope * steps_(k, cell);
    }
  }
  for (const Cut& cut : cuts) change += cut.slope * (cut.target - cut.jump);
  return change;
}

}  // namespace scvc::scc
