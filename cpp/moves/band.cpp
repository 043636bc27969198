#include "moves/band.h"

namespace scvc {

Band::Band(const Trial& trial)
    : trial_(trial),
      problem_(trial.problem()),
      q_(trial.whitening().precision(trial.study().context)),
      variance_(trial.variance()),
      residuals_(trial.fit().residuals()),
      gradient_(trial.whitening().transposed(trial.fit().whitened())),
      shifts_(problem_.rowCount()),
      nodes_(problem_.rowCount(), -1),
      position_(problem_.sites(), -1),
      energy_([this](int node, double sign, double* prices) { addFits(node, sign, prices); }) {}

void Band::add(int site, const Vector& change) {
  position_[site] = countOf(sites_);
  sites_.push_back(site);
  repeated_ = repeated_ || problem_.rows(site).cols() > 1;
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    nodes_[r] = position_[site];
    for (int k = 0; k < problem_.terms(); ++k) shifts_[r] += problem_.row(r)[k] * change[k];
  }
}

void Band::clear() {
  for (const int site : sites_) {
    position_[site] = -1;
    for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
      shifts_[r] = 0;
      nodes_[r] = -1;
    }
  }
  sites_.clear();
  repeated_ = false;
}

std::pair<double, double> Band::beginNode(int site) {
  const int first = problem_.firstRow(site);
  const int end = problem_.firstRow(site + 1);
  energy_.beginNode(static_cast<int>(q_.start[end] - q_.start[first]), trial_.study().graph->degree(site));
  const auto product = [&](Index a) { return q_.value[a] * shifts_[q_.column[a]]; };
  double cost = 0;
  double allFits = 0;
  for (int r = first; r < end; ++r) {
    const double scaled = 2 * shift(r) / variance_;
    cost += scaled * (q_.diagonal[r] * shift(r) / 2 - gradient_[r]);
    std::array<double, 4> sums{};  // One sum alone would wait on itself.
    Index a = q_.start[r];
    for (; a < q_.firstWeak[r]; ++a) {
      const int other = nodes_[q_.column[a]];
      sums[0] += product(a);
      energy_.addStrongFit(other == nodes_[r] ? -1 : other, scaled * product(a));
    }
    for (; a + 4 <= q_.start[r + 1]; a += 4) {
      for (int i = 0; i < 4; ++i) sums[i] += product(a + i);
    }
    for (; a < q_.start[r + 1]; ++a) sums[0] += product(a);
    double own = 0;  // with the site's other rows
    for (a = q_.start[r]; end > first + 1 && a < q_.start[r + 1]; ++a)
      own += nodes_[q_.column[a]] == nodes_[r] ? product(a) : 0;
    cost += scaled * own / 2;
    allFits += scaled * (sums[0] + sums[1] + sums[2] + sums[3] - own);
  }
  return {cost, allFits};
}

void Band::addFits(int node, double sign, double* prices) const {
  const double own = prices[node];
  for (int r = problem_.firstRow(sites_[node]); r < problem_.firstRow(sites_[node] + 1); ++r) {
    const double scaled = 2 * sign * shift(r) / variance_;
    for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a)
      prices[nodes_[q_.column[a]]] += scaled * q_.value[a] * shift(q_.column[a]);
  }
  prices[node] = own;
}

void Band::take(int site) {
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    residuals_[r] -= shift(r);
    q_.subtractColumn(r, shift(r), gradient_);
  }
}

}  // namespace scvc
