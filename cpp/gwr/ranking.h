#pragma once

#include "gwr/site_tree.h"

namespace scvc::gwr {

// Finds how far away the row of a given rank is, without listing the nearer ones. It is quickest for a query near the
// last one, whose answer brackets this one's; the answer itself never depends on that.
class Ranking {
 public:
  explicit Ranking(const SiteTree& tree) : tree_(tree) {}

  // A rank of 1 is the nearest row. One beyond the last row is the last.
  double squaredChord(const Point& query, double rank);

 private:
  struct Candidate {
    double square;
    double mass;
  };

  double ceiling(const Point& query) const;
  void collect(int index, const Point& query);
  double select();

  const SiteTree& tree_;
  double rank_ = 0;
  Point last_{};
  double lastChord_ = -1;

  double low_ = 0;  // the bracket, in squared chords
  double high_ = 0;
  double nearer_ = 0;  // the mass below it
  std::vector<Candidate> candidates_;
  int count_ = 0;
};

}  // namespace scvc::gwr
