#include "refine/band.h"

namespace scvc {

Band::Band(const Trial& trial)
    : trial_(trial),
      problem_(trial.problem()),
      q_(trial.whitening().precision(trial.study().context)),
      variance_(trial.variance()),
      residuals_(trial.fit().residuals()),
      gradient_(trial.whitening().transposed(trial.fit().whitened())),
      shifts_(Vector::Zero(problem_.rowCount())),
      position_(problem_.sites(), -1) {}

void Band::add(int site, const Vector& change) {
  position_[site] = countOf(sites_);
  sites_.push_back(site);
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    for (int k = 0; k < problem_.terms(); ++k) shifts_[r] += problem_.row(r)[k] * change[k];
  }
}

void Band::clear() {
  for (const int site : sites_) {
    position_[site] = -1;
    shifts_.segment(problem_.firstRow(site), problem_.rows(site).cols()).setZero();
  }
  sites_.clear();
}

void Band::addFit(int site, BinaryEnergy& energy) const {
  energy.addNode();
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    const double scaled = shifts_[r] / variance_;
    energy.addCost(-2 * scaled * gradient_[r]);
    for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) {
      const int row = q_.column[a];
      if (shifts_[row] == 0) continue;
      const double product = scaled * q_.value[a] * shifts_[row];
      if (problem_.siteOf(row) == site) {
        energy.addCost(product);
      } else {
        energy.addFit(position_[problem_.siteOf(row)], 2 * product);
      }
    }
  }
}

double Band::bestGain(const std::vector<int>& takers) const {
  std::vector<bool> takes(problem_.sites());
  for (const int site : takers) takes[site] = true;
  double linear = 0;
  double quadratic = 0;
  for (const int site : takers) {
    for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
      linear += shifts_[r] * gradient_[r];
      for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) {
        if (takes[problem_.siteOf(q_.column[a])]) quadratic += shifts_[r] * q_.value[a] * shifts_[q_.column[a]];
      }
    }
  }
  return quadratic > 0 ? linear * linear / quadratic / variance_ : 0;
}

void Band::take(int site) {
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    residuals_[r] -= shifts_[r];
    for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) gradient_[q_.column[a]] -= q_.value[a] * shifts_[r];
  }
}

}  // namespace scvc
