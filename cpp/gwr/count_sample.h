#pragma once

#include "families/family.h"
#include "gwr/sample.h"

namespace scvc::gwr {

// By row, sorted by site.
struct CountInput {
  Family::Kind family = Family::poisson;
  SampleInput sample;  // its response is the link of the fit with one coefficient a term
  std::vector<double> rates;
  std::vector<double> sizes;
};

// Counts or successes, with orthonormal columns. Local coefficients are departures from the global fit.
class CountSample {
 public:
  struct Row {
    int index;  // in the input
    double baseline;
    double rate;
    double size;
    double mass;  // size × weight
  };

  CountSample(std::shared_ptr<const SiteTree> tree, const CountInput& input, const Context& context);

  const Family& family() const { return family_; }
  const SiteTree& tree() const { return *tree_; }
  int terms() const { return terms_; }
  int globals() const { return static_cast<int>(columns_.rows()) - terms_; }

  int inputRows() const { return static_cast<int>(columns_.cols()); }

  // The rows of positive weight, in the tree's order.
  int firstRow(int source) const { return rowStart_[source]; }
  int rowCount() const { return rowStart_.back(); }
  const Row& row(int index) const { return rows_[index]; }
  auto x(int index) const { return columns_.col(index).head(terms_); }
  auto w(int index) const { return columns_.col(index).tail(globals()); }

  // The given columns' coefficients are baseline() + transform() × the orthonormal columns'.
  const Matrix& transform() const { return transform_; }
  const Vector& baseline() const { return baseline_; }

  double bytes() const { return 8.0 * static_cast<double>(columns_.size()) + 150.0 * rowCount(); }

 private:
  Family family_;
  std::shared_ptr<const SiteTree> tree_;
  int terms_;
  std::vector<int> rowStart_;
  std::vector<Row> rows_;
  Matrix columns_;
  Matrix transform_;
  Vector baseline_;
};

}  // namespace scvc::gwr
