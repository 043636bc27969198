#pragma once

#include <array>

#include "clusters/normal_equations.h"

namespace scvc {

// What some whitened rows add to the normal equations as the partition changes. A row's design has L entries for each
// cluster that it touches, and then its (w, y). Products among terms whose clusters stay as they were are left out.
class RowProducts {
 public:
  // From the equations' partition, or from nothing if that is empty. A term is `divided` if either has several
  // clusters.
  RowProducts(const NormalEquations& equations, const Partition& next, const std::vector<bool>& divided);

  // `changes` says, for each row of the problem and each term, whether any of the row's members changes cluster.
  void add(const int* rows, int count, const std::vector<bool>& changes, const Context& context);

  struct Sum {
    ClusterPair clusters;
    NormalEquations::Block block;
    std::array<std::vector<OuterProduct>, 2> waiting;  // to be added, and to be subtracted
    std::array<std::vector<OuterProduct>, 2> waitingRight;
  };

  const std::vector<Sum>& sums() const { return sums_; }
  const Matrix& globalMoments() const { return globalMoments_; }

 private:
  // A cluster in a row's design.
  struct Column {
    int cluster;
    int sign;  // 1 if it joins the design, −1 if it leaves, and 0 if it stays
    double* design;
  };

  void addColumns(int row, int term, const Labels& labels, Column whole);
  void addProducts(const double* rest);
  Sum& sumOf(const ClusterPair& clusters);
  int placeOf(const ClusterPair& clusters);
  void flush();

  const NormalEquations& equations_;
  const Problem& problem_;
  const Partition& next_;
  const std::vector<bool>& divided_;
  std::vector<Sum> sums_;
  std::map<ClusterPair, int> places_;  // in `sums_`
  std::array<int, 1024> recent_{};     // the same, by a hash
  std::vector<int> pending_;           // those that have products waiting
  Matrix globalMoments_;
  std::vector<OuterProduct> waitingMoments_;

  std::vector<Column> columns_;  // of the present row
  Matrix parts_;                 // the designs of the waiting rows that touch several clusters of a term
  int usedParts_ = 0;
};

}  // namespace scvc
