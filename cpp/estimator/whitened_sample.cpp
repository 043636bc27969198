#include "estimator/whitened_sample.h"

#include "fields/neighbors.h"
#include "support/sample.h"

namespace scvc {

WhitenedSample::WhitenedSample(const Problem& problem, const Whitening& whitening, int mostRows) {
  const Observations& rows = problem.observed();
  const Conditioning& sets = *whitening.conditioning();
  const double share = mostRows / problem.observations();
  SparseEntries rotation;
  SparseEntries ofReduced;
  SparseEntries direct;
  int count = 0;

  // By reduced row: its place among those that are used, or −1.
  std::vector<int> place(problem.rowCount(), -1);
  int used = 0;
  const auto placeOf = [&](int r) {
    if (place[r] < 0) {
      const int visit = problem.visitOf(r);
      for (int j = 0; j < problem.rowsOfVisit(visit); ++j) place[problem.visit(visit).firstRow + j] = used++;
    }
    return place[r];
  };
  for (int r = 0; r < problem.rowCount(); ++r) {
    if (!isSampled(r, share)) continue;
    for (int j = 0; j < sets.size(); ++j) {
      if (sets.members(r)[j] != Conditioning::kNone)
        ofReduced.emplace_back(count, placeOf(sets.members(r)[j]), whitening.row(r)[j]);
    }
    ++count;
  }

  const double leftover = std::sqrt(whitening.leftoverWeight());
  Vector t;
  for (int visit = 0; visit < problem.visits(); ++visit) {
    const auto [site, begin, firstRow, time] = problem.visit(visit);
    const int end = problem.visit(visit + 1).firstObserved;
    const int size = problem.rowsOfVisit(visit);
    if (size == 0) continue;
    const auto weights = rows.weights.begin();
    const bool leavesOver = std::count_if(weights + begin, weights + end, [](double w) { return w > 0; }) > size;
    if (place[firstRow] < 0 && !leavesOver) continue;
    const int first = placeOf(firstRow);
    for (int r = begin; r < end; ++r) {
      if (rows.weights[r] == 0) continue;
      const double root = std::sqrt(rows.weights[r]);
      rotationOf(Matrix::Map(problem.row(firstRow), problem.width(), size), root * rows.row(r), t);
      for (int j = 0; j < size; ++j) rotation.emplace_back(first + j, countOf(sources_), root * t[j]);
      if (leavesOver && isSampled(r, share)) {
        for (int j = 0; j < size; ++j) ofReduced.emplace_back(count, first + j, -leftover * t[j]);
        direct.emplace_back(count++, countOf(sources_), leftover * root);
      }
      sources_.push_back(r);
    }
  }
  rotation_ = sparseOf(rotation, used, countOf(sources_));
  ofReduced_ = sparseOf(ofReduced, count, used);
  direct_ = sparseOf(direct, count, countOf(sources_));
}

}  // namespace scvc
