#pragma once

#include "fields/prior.h"

namespace scvc {

// −2 log L of the covariance, less its constant, with its derivatives by FieldPrior's parameters.
struct Deviance {
  double value = 0;
  Vector gradient;
  Matrix information;
};

// Vecchia's likelihood of a covariance, for residuals that are held fixed.
class FieldLikelihood {
 public:
  // `residuals` is columns × reduced rows, and the columns' squares add up. Further columns that are draws of the
  // mean's error make the gradient that of the marginal likelihood. Past `mostRows`, a sample of the rows stands for
  // the rest.
  FieldLikelihood(const Problem& problem, const Layout& layout, const Conditioning& conditioning, Matrix residuals,
                  double leftoverSquares, int mostRows);

  Deviance at(const Covariance& covariance, const Context& context) const;

  // Damped Fisher scoring, until a step would gain less than `tolerance`.
  Covariance maximize(const Covariance& start, const FieldPrior& prior, int steps, double tolerance,
                      const Context& context) const;

 private:
  const Problem& problem_;
  const Layout& layout_;
  const Conditioning& conditioning_;
  Matrix residuals_;
  double leftoverSquares_;
  std::vector<int> sample_;
  int exact_ = 0;      // so many of the sample stand for themselves,
  double weight_ = 1;  // and each of the others for this many rows
};

}  // namespace scvc
