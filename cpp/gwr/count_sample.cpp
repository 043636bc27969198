#include "gwr/count_sample.h"

namespace scvc::gwr {

CountSample::CountSample(std::shared_ptr<const SiteTree> tree, const CountInput& input, const Context& context)
    : family_(input.family), tree_(std::move(tree)), terms_(input.sample.terms), rowStart_(1, 0) {
  const Sample sample(tree_, input.sample, context);
  require(input.family != Family::tweedie, "counts or successes");
  require(countOf(input.rates) == sample.rowCount() && countOf(input.sizes) == sample.rowCount() &&
              allWithin(input.rates, 0.0, input.family == Family::poisson ? 1e200 : 1.0) &&
              allWithin(input.sizes, 0.0, 1e100),
          "a rate and a size for each row");
  transform_ = sample.transform();
  baseline_ = sample.leastSquares();
  columns_.resize(terms_ + sample.globals(), sample.rowCount());
  for (int source = 0; source < tree_->sites(); ++source) {
    context.checkpoint();
    int index = input.sample.rowStart[tree_->site(source)];
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row, ++index) {
      const double root = sample.rootWeight(row);
      if (root <= 0) continue;
      columns_.col(countOf(rows_)) << sample.x(row) / root, sample.z(row).head(sample.globals()) / root;
      const double size = input.sizes[index];
      rows_.push_back({index, sample.givenResponse(row) / root, input.rates[index], size, size * root * root});
    }
    rowStart_.push_back(countOf(rows_));
  }
}

}  // namespace scvc::gwr
