#pragma once

#include "fields/covariance.h"
#include "kriging/normals.h"

namespace scvc {

// Where and when a field is wanted.
struct Spot {
  Point point;
  double time;
  double sparseness;
};

// Draws a covariance's lasting fields, or its changing ones, as they are before any row is seen. The distinct spots
// go from coarse to fine, each given its nearest predecessors. The sites' effect counts as the intercept's, and lasts.
class PriorFields {
 public:
  PriorFields(const Layout& layout, const FieldRecords& fitted, bool changing, const std::vector<Spot>& spots,
              const Context& context);

  bool has(int term) const { return !weights_[term].empty(); }

  // A spot's place in a draw. Equal spots have the same, whatever their order.
  int placeOf(int spot) const { return placeOf_[spot]; }

  void draw(int term, RandomStream random, std::vector<Drawn>& values, const Context& context) const;

 private:
  int count_ = 0;
  std::vector<int> placeOf_;
  std::vector<int> members_;                 // by place: its neighbours, padded with −1, and then itself
  std::vector<std::vector<float>> weights_;  // by term, likewise: the regression on those, and then its deviation
};

}  // namespace scvc
