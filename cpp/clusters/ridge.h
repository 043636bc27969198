#pragma once

#include <utility>
#include <vector>

#include "support/failure.h"

namespace scvc {

// The penalty αᵀPα, where P is diagonal. Its parts are by term.
struct Ridge {
  std::vector<double> smoothing;  // ϱₖ: a surface of m rows carries 2nϱₖ m on each column that bends it
  std::vector<double> level;      // on its constant: a weak prior, or zeros
  std::vector<double> tilt;       // on the two other columns of its plane
  // A direction in which a cluster's data are this much weaker than its ridge is left at zero, which makes small
  // clusters cheap. The default changes nothing beyond rounding.
  double negligible = 1e-10;
  std::vector<double> effects{};  // λ, by block of the effects' design

  // Without departures, each cluster has a surface of its own, as in the paper. With them, a term's clusters share one
  // surface, and each departs from it in the first `departureSize` functions of the basis, under this ridge.
  struct Departure {
    double level, tilt, bend;
  };
  std::vector<Departure> departures{};
  int departureSize = 3;

  // A block is some columns with one fitted variance τ² = σ²/λ: these parts of each term, and then the effects'.
  enum Part { kTilt, kBend, kDepartingTilt, kDepartingBend, kParts };
  static int blockOf(int term, Part part) { return kParts * term + part; }
  int effectBlock(int index) const { return kParts * countOf(tilt) + index; }
  int blocks() const { return effectBlock(countOf(effects)); }
  const double& of(int block) const {
    if (block >= effectBlock(0)) return effects[block - effectBlock(0)];
    const int term = block / kParts;
    if (block % kParts <= kBend) return (block % kParts == kTilt ? tilt : smoothing)[term];
    return block % kParts == kDepartingTilt ? departures[term].tilt : departures[term].bend;
  }
  double& of(int block) { return const_cast<double&>(std::as_const(*this).of(block)); }
};

}  // namespace scvc
