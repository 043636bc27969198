#include "gwr/score.h"

#include "gwr/globals.h"
#include "gwr/groups.h"

namespace scvc::gwr {
namespace {

// For each row: what the local regression leaves of z = (w, y), and the row's leverage on it.
struct RowFits {
  Matrix values;
  Vector leverages;
  Matrix withoutSite;  // what the regression without its site leaves, if `isLeftOutWhole`

  bool isLeftOutWhole(const SiteTree& tree, int source) const {
    return withoutSite.size() > 0 && tree.mass(source) > 1;
  }
};

void fitGroup(const Sample& sample, const Group& group, LocalRegression& local, RowFits& residuals) {
  local.fitAt(sample.tree().point(group.middle));
  for (int source = group.begin; source < group.end; ++source) {
    const double weight = local.window().weightAt(sample.tree().point(source));
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      const auto x = sample.x(row);
      residuals.values.col(row) = sample.z(row) - local.coefficients().transpose().lazyProduct(x);
      residuals.leverages[row] = weight * x.dot(local.inverse().lazyProduct(x));
    }
  }
  for (int source = group.begin; source < group.end; ++source) {
    if (!residuals.isLeftOutWhole(sample.tree(), source)) continue;
    const Point& point = sample.tree().point(source);
    if (group.end - group.begin == 1) {
      local.fitAt(point, source);
    } else {
      local.subtract(source, local.window().weightAt(point));
    }
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      residuals.withoutSite.col(row) = sample.z(row) - local.coefficients().transpose().lazyProduct(sample.x(row));
    }
  }
}

}  // namespace

GwrScore scoreGwr(const Sample& sample, const Weighting& weighting, double grain, bool bySite, const Context& context) {
  const int q = sample.globals();
  const std::vector<Group> groups = findGroups(sample.tree(), weighting.adaptive, grain);
  RowFits residuals{Matrix(q + 1, sample.rowCount()), Vector(sample.rowCount()),
                    Matrix(q + 1, bySite ? sample.rowCount() : 0)};
  std::vector<LocalRegression> locals(context.threads(), sample.regression(weighting, kSearchAccuracy));
  context.parallelRanges(countOf(groups), 32, [&](int begin, int end, int slot) {
    for (int g = begin; g < end; ++g) {
      context.checkpoint();
      fitGroup(sample, groups[g], locals[slot], residuals);
    }
  });

  Vector contrast = Vector::Ones(q + 1);  // (−γ, 1)
  contrast.head(q) = -fitGlobals(sample, residuals.values, context).gamma;
  GwrScore score;
  for (int source = 0; source < sample.tree().sites(); ++source) {
    const bool whole = residuals.isLeftOutWhole(sample.tree(), source);
    const double rowsInUnit = whole ? sample.tree().mass(source) : 1;
    Errors& errors = whole ? score.sites : score.rows;
    errors.units += sample.tree().mass(source) / rowsInUnit;
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      const double residual = residuals.values.col(row).dot(contrast);
      const double spare = 1 - residuals.leverages[row];
      // Without a row that alone determines its fit, there is only the global fit to predict it by.
      const double rowError = spare > 1e-7 ? residual / spare : sample.z(row).dot(contrast);
      const double error = whole ? residuals.withoutSite.col(row).dot(contrast) : rowError;
      errors.rss += residual * residual;
      errors.df += residuals.leverages[row];
      errors.press += error * error / rowsInUnit;
    }
  }
  return score;
}

}  // namespace scvc::gwr
