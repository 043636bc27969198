#pragma once

#include "moves/moves.h"

namespace scvc {

// A crossing that costs less than its threshold is made, which gives it Gibbs's chance. There is one for each chain and
// site, in a column for each sweep.
Matrix crossingThresholds(int sites, int sweeps, Random& random);

// A few dozen rows around one site, and what they say of a cut through them.
//
// P is the inverse of their covariance, with a free constant and a scale of its own. Let u be a term's covariate on one
// side of a cut, and 0 on the other. With a = uᵀPu, a jump of prior variance τ² gains (uᵀPr)² / (a + 1/τ²) − log(1 +
// τ²a).
class Window {
 public:
  // The nearest rows come first, and `covariance` is the lower triangle of theirs.
  Window(const Trial& trial, std::vector<int> rows, Matrix covariance);

  // An edge of the graph within the window.
  struct Link {
    int edge;
    int place;      // its column in Cuts
    double sign;    // which turns the jump there into one from the edge's first site
    double weight;  // of what this window says of it, which falls to 0 at the rim
  };
  const std::vector<Link>& links() const { return links_; }

  // Means over the sweeps, with a row for each chain.
  struct Cuts {
    Vector gain;
    Matrix share;
    Matrix jump;  // 0 in the sweeps that do not cut the link
  };
  // Gibbs's sweeps over the cuts in one term, whose covariate is taken less `center`. Each chain starts from a straight
  // cut through the middle, in a direction of its own.
  Cuts cuts(int term, double center, const Matrix& thresholds) const;

 private:
  void findLinks();
  void findStarts();
  void findPrecision(Matrix covariance);
  void loosen(const Vector& product, double multiple);

  const Study& study_;
  std::vector<int> rows_;
  std::vector<int> sites_;
  std::vector<int> siteOf_;  // by row, among those
  std::vector<int> start_{0};
  std::vector<int> other_;
  std::vector<double> weights_;
  std::vector<Link> links_;
  Matrix starts_;  // chains × sites
  Vector residuals_;
  Matrix precision_;  // P
  Vector gradient_;   // P r
};

}  // namespace scvc
