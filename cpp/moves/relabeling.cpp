#include "moves/relabeling.h"

namespace scvc {

Relabeling::Relabeling(const Trial& trial)
    : trial_(trial),
      problem_(trial.problem()),
      q_(trial.whitening().precision(trial.study().context)),
      variance_(trial.variance()),
      partition_(trial.partition()),
      offered_(partition_),
      residuals_(trial.fit().residuals()),
      gradient_(trial.whitening().transposed(trial.fit().whitened())),
      shifts_(Vector::Zero(problem_.rowCount())),
      mayBorder_(problem_.sites()) {
  const std::vector<int>& pairs = trial.study().graph->pairs();
  for (int k = 0; k < problem_.terms(); ++k) {
    for (const int edge : trial.cutEdges(k)) mayBorder_[pairs[2 * edge]] = mayBorder_[pairs[2 * edge + 1]] = 1;
  }
}

void Relabeling::offer(int site, const Offer& labels) {
  withdraw(site);
  for (int k = 0; k < problem_.terms(); ++k) {
    const int own = partition_[k][site];
    const int label = offered_[k][site] = labels[k] == kKeep ? own : labels[k];
    if (label == own) continue;
    const Matrix& alpha = trial_.surfaces().alpha[k];
    const double change = (alpha.col(label) - alpha.col(own)).dot(problem_.basis(site));
    for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r)
      shifts_[r] += problem_.row(r)[k] * change;
  }
}

double Relabeling::ownSquare(int site) const {
  const int first = problem_.firstRow(site);
  const int end = problem_.firstRow(site + 1);
  double total = 0;
  for (int r = first; r < end; ++r) {
    total += shifts_[r] * q_.diagonal[r] * shifts_[r];
    for (Index a = q_.start[r]; end > first + 1 && a < q_.start[r + 1]; ++a) {
      if (q_.column[a] >= first && q_.column[a] < end) total += shifts_[r] * q_.value[a] * shifts_[q_.column[a]];
    }
  }
  return total;
}

double Relabeling::cost(int site) const {
  double squares = ownSquare(site);
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) squares -= 2 * shifts_[r] * gradient_[r];
  double cut = 0;
  for (int k = 0; k < problem_.terms(); ++k) {
    const int* labels = partition_[k].data();
    const int label = offered_[k][site];
    if (label == labels[site]) continue;
    trial_.study().graph->forEachNeighbor(site, [&](int other, double weight) {
      cut += weight * (static_cast<int>(labels[other] != label) - static_cast<int>(labels[other] != labels[site]));
    });
  }
  return squares / variance_ + trial_.study().settings.moveEdgeCost * cut;
}

void Relabeling::swap(int site) {
  for (int k = 0; k < problem_.terms(); ++k) std::swap(partition_[k][site], offered_[k][site]);
  mayBorder_[site] = 1;
  trial_.study().graph->forEachNeighbor(site, [&](int other, double) { mayBorder_[other] = 1; });
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    residuals_[r] -= shifts_[r];
    q_.subtractColumn(r, shifts_[r], gradient_);
    shifts_[r] = -shifts_[r];
  }
}

}  // namespace scvc
