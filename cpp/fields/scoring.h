#pragma once

#include "fields/prior.h"

namespace scvc {

// At most so many steps, on a sample of at most so many rows, each with this share of its neighbours.
struct ScoringEffort {
  int steps;
  int rows;
  double neighbors = 1;
};

// −2 log L of the covariance, less its constant, with its gradient by FieldPrior's parameters.
struct Deviance {
  double value = 0;
  Vector gradient;
};

// Vecchia's likelihood of a covariance, for residuals that are held fixed.
class FieldLikelihood {
 public:
  // Columns × the given reduced rows. The columns' squares add up. Further columns that are draws of the mean's error
  // make the gradient that of the marginal likelihood.
  using Residuals = std::function<Matrix(const std::vector<int>& rows)>;

  // Past the effort's rows, a sample of the rows stands for the rest. `weights` are those of the whitened rows.
  FieldLikelihood(const Problem& problem, const Layout& layout, const Conditioning& conditioning,
                  const Residuals& residualsAt, const Vector& weights, double leftoverSquares, ScoringEffort effort);

  Deviance at(const Covariance& covariance, const Context& context) const;
  // The expected information. It only shapes a step, so a smaller sample serves.
  Matrix information(const Covariance& covariance, const Context& context) const;

  // Damped Fisher scoring, until a step would gain less than `tolerance`. Empty if that leaves the start as it is.
  std::optional<Covariance> maximize(const Covariance& start, const FieldPrior& prior, double tolerance,
                                     const Context& context) const;

 private:
  // The first rows are far apart, and few others say anything of long ranges. So they stand for themselves.
  struct Sample {
    Sample(const Problem& problem, const Conditioning& conditioning, int mostRows, double neighbors);

    int tasks() const;
    ConditionedRows rowsOf(int task) const;
    double weightOf(int task) const;

    int size;                  // of a neighbourhood
    std::vector<int> rows;     // of the problem, that are members
    std::vector<int> members;  // size × sampled rows, as places in `rows`
    int exact = 0;             // so many of the sample stand for themselves,
    double weight = 1;         // and each of the others for this many rows
  };

  const Problem& problem_;
  const Layout& layout_;
  bool few_;
  Sample sample_;
  Sample smallSample_;
  Matrix residuals_;  // by the sample's rows
  Vector weights_;    // likewise
  double leftoverSquares_;
  int steps_;
};

}  // namespace scvc
