#pragma once

namespace scvc {

// Some whitened rows of the design with one surface a term. Each is Σⱼ wⱼ (xⱼ ⊗ B(sⱼ), the rest of row j) over its
// members j: L entries for each term, and then the global terms and the response.
struct DesignBatch {
  const int* rows;
  int count;
  int size;               // of a row's members
  const int* members;     // size × all rows, padded with −1
  const double* entries;  // of W, likewise
  const int* siteOf;
  const double* values;  // width × all rows
  int width;
  int terms;
  const double* basis;  // L × sites
  int basisSize;
  double* designs;  // by row of the batch
};

}  // namespace scvc
