#pragma once

#include "gwr/local_regression.h"

// How an effect that all of a site's rows share enters the local regressions. The first orthonormal column is
// √weight × transform(0, 0), so the weighted totals over a site are among LocalRegression's channels.
namespace scvc::gwr {

// p × sites, in the tree's order: Σ √weight x.
inline Matrix siteTotals(const Matrix& moments, int terms, const Matrix& transform, const SiteTree& tree) {
  Matrix totals(terms, tree.sites());
  for (int k = 0; k < terms; ++k) totals.row(k) = moments.row(triangleSize(k)).head(tree.sites()) / transform(0, 0);
  return totals;
}

// q × sites: Σ √weight × the row's influence on γ, from the channels of LocalModelData.
inline Matrix siteInfluences(const Matrix& moments, Index terms, int globals, const Matrix& transform,
                             const SiteTree& tree) {
  Matrix totals(globals, tree.sites());
  for (int g = 0; g < globals; ++g) {
    totals.row(g) = moments.row(triangleSize(terms) + terms * (1 + globals + g)).head(tree.sites()) / transform(0, 0);
  }
  return totals;
}

// Channels: the lower triangle of each site's total times its transpose. Only the sites' are filled.
inline Matrix outerProducts(const Matrix& totals, const SiteTree& tree) {
  Matrix channels = zeroChannels(triangleSize(totals.rows()), tree);
  for (int source = 0; source < tree.sites(); ++source) {
    double* channel = &channels(0, source);
    for (Index k = 0; k < totals.rows(); ++k) {
      for (Index l = 0; l <= k; ++l) *channel++ = totals(k, source) * totals(l, source);
    }
  }
  return channels;
}

}  // namespace scvc::gwr
