#pragma once

#include "data.h"
#include "score/trial.h"

// The default model on a small table, and the same model written out in dense algebra.
namespace scvc::checks {

// Rows that have been multiplied by the roots of their weights.
struct WeightedRows {
  std::vector<int> sites;
  Matrix values;  // rows × (x, w, y)
};

// The generalised ridge fit on a partition.
struct DenseFit {
  int labels;      // of each term, in the design
  Matrix x;        // as Data::design lays it out
  Matrix inverse;  // N⁻¹, carried to those columns
  Matrix solution;
  Matrix residuals;
  double squares;  // rᵀQr + αᵀPα
  double df;
  double score;
};

// Uneven sites with uneven weights, some of them 0, under a covariance that uses every parameter. Each row is
// conditioned on all earlier ones, so that nothing is approximate.
class FieldCase {
 public:
  FieldCase(int side, const GridRecipe& recipe, bool fields = true);

  const Problem& problem() const { return *study->problem; }
  const Layout& layout() const { return *study->layout; }
  WeightedRows reducedRows() const;
  SharedStudy studyIn(const Context& context) const;

  // Of the k-th field alone, between two places.
  static double fieldCovariance(const Covariance& of, int term, const Point& a, double aSparseness, const Point& b,
                                double bSparseness);
  Matrix sigma(const Covariance& of, const WeightedRows& among) const;
  // Σ⁻¹ of the observed rows, scaled to a determinant of 1.
  Matrix precision(const Covariance& of) const;
  // Σ⁻¹ of the observed rows, with a weight on each reduced row's error given those before it in `order`.
  Matrix weightedInverse(const Covariance& of, const std::vector<int>& order, const Vector& weights) const;
  // The same under a trial's tails, scaled likewise.
  Matrix precision(const Trial& trial) const;

  Partition randomCells(int cells, Draws& draws) const;
  std::shared_ptr<const Tails> randomTails(Draws& draws) const;
  Trial trial(Partition partition, std::shared_ptr<const Tails> tails = {}) const;
  DenseFit fit(const Partition& partition, const Ridge& ridge, const Matrix& q) const;
  double cutWeight(const Partition& partition) const;
  double cutPrice(const Partition& partition) const;
  // By observed row: xᵀβ, for β of p × sites.
  Matrix means(const Matrix& beta) const;

  PlantedDisc disc;
  WeightedRows rows;  // those observed with a positive weight
  Covariance covariance;
  Ridge startingRidge{{1e-4, 3e-4}, {0.02, 0.01}, {0.5, 2}, 1e-10, {}, {{0.03, 0.7, 4}, {0.015, 1.5, 9}}};
  SearchSettings settings;  // the study's
  SharedStudy study;

 private:
  std::vector<int> observed_;  // each row's place among the data's
  std::vector<double> mass_;   // by site
  Context context_;
};

// As in the finished fit, whose departures have the whole basis.
inline Ridge withBendingClusters(Ridge ridge) {
  ridge.departureSize = INT_MAX;
  return ridge;
}

// One row a site; then none to five, with global terms.
inline const GridRecipe kSingleRows{0, 5, {1}, 0.3};
inline const GridRecipe kRepeatedRows{2, 5, {1, 5, 2, 1, 0, 3, 1}, 0.3};

}  // namespace scvc::checks
