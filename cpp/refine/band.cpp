#include "refine/band.h"

namespace scvc {

Band::Band(const Trial& trial)
    : trial_(trial),
      problem_(trial.problem()),
      q_(trial.whitening().precision(trial.study().context)),
      variance_(trial.variance()),
      residuals_(trial.fit().residuals()),
      gradient_(trial.whitening().transposed(trial.fit().whitened())),
      offers_(problem_.rowCount()),
      position_(problem_.sites(), -1) {}

void Band::add(int site, const Vector& change) {
  position_[site] = countOf(sites_);
  sites_.push_back(site);
  repeated_ = repeated_ || problem_.rows(site).cols() > 1;
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    offers_[r].position = position_[site];
    for (int k = 0; k < problem_.terms(); ++k) offers_[r].shift += problem_.row(r)[k] * change[k];
  }
}

void Band::clear() {
  for (const int site : sites_) {
    position_[site] = -1;
    std::fill_n(offers_.begin() + problem_.firstRow(site), problem_.rows(site).cols(), Offer{});
  }
  sites_.clear();
  repeated_ = false;
}

std::size_t Band::mostPairs() const {
  std::size_t count = 0;
  for (const int site : sites_) {
    count +=
        q_.start[problem_.firstRow(site + 1)] - q_.start[problem_.firstRow(site)] + trial_.study().graph->degree(site);
  }
  return count;
}

// Whether a row is in the band follows no pattern, so each pair is written first, and kept or not without a branch.
void Band::addFit(int site, BinaryEnergy& energy) const {
  const int own = position_[site];
  BinaryEnergy::Pair* next = energy.nextFits();
  double cost = 0;
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    const double scaled = 2 * shift(r) / variance_;
    cost -= scaled * gradient_[r];
    for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) {
      const Offer other = offers_[q_.column[a]];
      const double product = scaled * q_.value[a] * other.shift;
      if (other.position == own) {
        cost += product / 2;
        continue;
      }
      *next = {other.position, static_cast<float>(product)};
      next += static_cast<int>(other.position >= 0);
    }
  }
  energy.addNode(cost, next, repeated_);
}

double Band::bestGain(const std::vector<int>& takers) const {
  std::vector<bool> takes(problem_.sites());
  for (const int site : takers) takes[site] = true;
  double linear = 0;
  double quadratic = 0;
  for (const int site : takers) {
    for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
      linear += shift(r) * gradient_[r];
      for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) {
        if (takes[problem_.siteOf(q_.column[a])]) quadratic += shift(r) * q_.value[a] * shift(q_.column[a]);
      }
    }
  }
  return quadratic > 0 ? linear * linear / quadratic / variance_ : 0;
}

void Band::take(int site) {
  for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
    residuals_[r] -= shift(r);
    for (Index a = q_.start[r]; a < q_.start[r + 1]; ++a) gradient_[q_.column[a]] -= q_.value[a] * shift(r);
  }
}

}  // namespace scvc
