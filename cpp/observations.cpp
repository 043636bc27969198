#include "observations.h"

namespace scvc {

void Observations::validate() const {
  require(terms >= 1 && terms <= 64, "1 to 64 varying terms");
  require(globals >= 0 && globals <= 1024, "at most 1024 global terms");
  require(rowStart.size() > 1 && rowStart[0] == 0 && std::is_sorted(rowStart.begin(), rowStart.end()),
          "row offsets that rise from 0, one more than the sites");
  require(countOf(weights) == rowStart.back() && allWithin(weights, 0.0, 1e100) && !allWithin(weights, 0.0, 0.0),
          "a non-negative weight for each row, and some that are positive");
  require(values.size() == weights.size() * width() && allFinite(values), "finite values for each row");
  effects.validate(terms, countOf(weights));
  require((times.empty() || times.size() == weights.size()) && allWithin(times, 0.0, 1.0), "a time for each row");
  for (int site = 0; site < sites() && !times.empty(); ++site)
    require(std::is_sorted(times.begin() + rowStart[site], times.begin() + rowStart[site + 1]), "times in order");
}

void Observations::setResponse(const Vector& response, const Vector& precisions) {
  require(countOf(response) == countOf(weights) && countOf(precisions) == countOf(weights), "a response for each row");
  Matrix::Map(values.data(), width(), countOf(weights)).bottomRows(1) = response.transpose();
  Vector::Map(weights.data(), countOf(weights)) = precisions;
}

Observations Observations::at(const std::vector<int>& chosen) const {
  Observations part{terms, globals, {0}, {}, {}};
  for (const int site : chosen) {
    for (int r = rowStart[site]; r < rowStart[site + 1]; ++r) {
      part.values.insert(part.values.end(), row(r).data(), row(r).data() + width());
      part.weights.push_back(weights[r]);
    }
    part.rowStart.push_back(countOf(part.weights));
  }
  return part;
}

Observations Observations::folded(int begin, int end) const {
  const std::vector<int> own = effects.distinctColumns(begin, end);
  Observations part{terms, globals + countOf(own), {0, end - begin}, {}, {}};
  for (int r = begin; r < end; ++r) {
    part.values.insert(part.values.end(), row(r).data(), row(r).data() + width() - 1);
    const auto first = static_cast<Index>(part.values.size());
    part.values.resize(first + own.size());
    for (int e = 0; e < effects.perRow; ++e) {
      const Index place = std::lower_bound(own.begin(), own.end(), effects.columnsOf(r)[e]) - own.begin();
      part.values[first + place] += effects.valuesOf(r)[e];
    }
    part.values.push_back(row(r)[width() - 1]);
    part.weights.push_back(weights[r]);
  }
  return part;
}

Observations Observations::without(const std::vector<int>& omitted) const {
  Observations rest = *this;
  for (const int site : omitted) {
    std::fill(rest.weights.begin() + rowStart[site], rest.weights.begin() + rowStart[site + 1], 0);
  }
  return rest;
}

}  // namespace scvc
