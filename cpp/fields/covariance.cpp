#include "fields/covariance.h"

namespace scvc {

int Covariance::changingCount() const {
  return static_cast<int>(std::count_if(components.begin(), components.end(),
                                        [](const FieldComponent& part) { return part.duration > 0; }));
}

// The geometric mean of range / duration over the intercept's fields, by their variances.
double Covariance::speed() const {
  double logs = 0;
  double total = 0;
  for (const FieldComponent& part : components) {
    if (part.term > 0 || part.duration == 0) continue;
    logs += part.variance * std::log(part.range / part.duration);
    total += part.variance;
  }
  return total > 0 ? std::exp(logs / total) : 0;
}

void Covariance::noiseAt(const Problem& problem, int visit, double* parts) const {
  const auto squares = [&](int k, double center) {
    double total = 0;
    for (int r = problem.visit(visit).firstRow; r < problem.visit(visit + 1).firstRow; ++r)
      total += std::pow(problem.row(r)[k] - center * problem.row(r)[0], 2);
    return total;
  };
  const double weight = std::max(squares(0, 0), 1e-290);
  parts[0] = noise;
  for (int k = 1; k < problem.terms(); ++k)
    parts[k] = noiseSlopes.empty() ? 0 : noiseSlopes[k - 1] * squares(k, centers[k]) / weight;
}

void Covariance::rescale(double factor) {
  for (FieldComponent& component : components) component.variance *= factor;
  for (double& slope : noiseSlopes) slope *= factor;
  siteVariance *= factor;
  noise *= factor;
}

void Covariance::validate(int terms) const {
  for (int c = 0, lasting = countOf(components) - changingCount(); c < countOf(components); ++c) {
    const auto& [term, variance, range, smoothness, duration] = components[c];
    require(c < lasting ? duration == 0 : duration > 1e-300, "the lasting fields first");
    require(term >= 0 && term < terms && allWithin<double>({variance, range}, 1e-300, 1e300) && smoothness >= 0 &&
                smoothness <= 1,
            "a field's term, variance, range and smoothness");
  }
  require(countOf(centers) == terms && allFinite(centers), "a centre for each term");
  require(countOf(noiseSlopes) == (independent() ? 0 : terms - 1) && allWithin(noiseSlopes, 0.0, 1e300),
          "a part of the noise for each slope");
  require(noise > 0 && allWithin<double>({siteVariance, noise}, 0, 1e300), "variances for the noise and the sites");
  require(allWithin<double>({stretch[0], stretch[1], adaptation}, -20, 20), "a moderate stretch and adaptation");
}

FieldRecords::FieldRecords(const Problem& problem, const Layout& layout, Covariance covariance, const Context& context,
                           const std::vector<int>* rows)
    : covariance_(std::move(covariance)),
      stretcher_(covariance_.stretch),
      origin_(layout.point(0)),
      records_(largeMatrix(kLoadingsAt + kPerTerm * problem.terms(),
                           1 + (rows != nullptr ? countOf(*rows) : problem.rowCount()))) {
  records_.col(0).setZero();
  records_(kLocalRangeAt, 0) = 1;
  records_(kLoadingsAt + problem.terms(), 0) = covariance_.noise;
  context.parallelRanges(static_cast<int>(records_.cols()) - 1, 1024, [&](int begin, int end, int) {
    for (int i = begin; i < end; ++i) {
      const int r = rows != nullptr ? (*rows)[i] : i;
      double* record = records_.col(i + 1).data();
      locate(layout.point(problem.siteOf(r)), layout.sparseness()[problem.siteOf(r)],
             problem.visit(problem.visitOf(r)).time, record);
      const double* x = problem.row(r);
      for (int k = 0; k < problem.terms(); ++k) record[kLoadingsAt + k] = x[k] - covariance_.centers[k] * x[0];
      covariance_.noiseAt(problem, problem.visitOf(r), record + kLoadingsAt + problem.terms());
    }
  });
}

void FieldRecords::locate(const Point& point, double sparseness, double time, double* record) const {
  const Point stretched = stretcher_({point[0] - origin_[0], point[1] - origin_[1], point[2] - origin_[2]});
  std::copy(stretched.begin(), stretched.end(), record);
  record[kLocalRangeAt] = std::exp(covariance_.adaptation * sparseness);
  record[kSparsenessAt] = sparseness;
  record[kTimeAt] = time;
}

FieldView FieldRecords::view() const {
  return {covariance_.components.data(),
          countOf(covariance_.components),
          countOf(covariance_.components) - covariance_.changingCount(),
          countOf(covariance_.centers),
          covariance_.siteVariance,
          covariance_.noise,
          records_.data() + width()};
}

std::shared_ptr<const Whitening> whiten(const Problem& problem, const Layout& layout, const Covariance& covariance,
                                        std::shared_ptr<const Conditioning> conditioning, const Context& context,
                                        const Vector* weights) {
  const FieldRecords records(problem, layout, covariance, context);
  const int size = conditioning->size();
  Matrix rows = largeMatrix(size, problem.rowCount());
  context.parallelRanges(problem.rowCount(), 128, [&](int begin, int end, int) {
    kernels().whiten(records.view(), {conditioning->members(begin), size, end - begin}, rows.col(begin).data());
  });
  return std::make_shared<const Whitening>(problem, std::move(conditioning), std::move(rows), covariance.noise, weights,
                                           context);
}

}  // namespace scvc
