#pragma once

#include "kriging/voters.h"

namespace scvc {

struct Places {
  std::vector<Point> points;
  SiteBasis basis;
  std::vector<int> nearestSite;
  // With a row for each place. Only `perRow`, `columns` and `values` are read.
  EffectDesign effects{};
  std::vector<double> times{};  // if the problem has them
};

// Places that were kriged together, with an entry for each shore of each.
struct KrigedRun {
  struct Entry {
    int place;  // in the run
    Votes votes;
    double sparseness;
    int used = 0;  // rows

    double share() const;
  };

  int room;  // for an entry's rows
  std::vector<Entry> entries{};
  std::vector<int> members{};
  Matrix weights{};
  Matrix errors{};

  const int* rows(int entry) const { return members.data() + entry * room; }
  // Terms × rows: the weights of their residuals.
  auto lambda(int entry) const { return weights.middleCols(entry * room, entries[entry].used); }
  // The covariance of the fields' error in β.
  auto error(int entry) const { return errors.middleCols(entry * errors.rows(), errors.rows()); }
};

// Simple kriging of the fields under one covariance: finds each place's voters and rows, and weighs those rows.
class KrigingWeights {
 public:
  KrigingWeights(const Problem& problem, const Layout& layout, const Covariance& covariance, int neighbors,
                 const Context& context);

  const FieldRecords& records() const { return records_; }

  // `run` picks some of the places.
  KrigedRun around(const Places& places, const std::vector<int>& run) const;
  // Each visit from the others, with one entry.
  KrigedRun without(const std::vector<int>& visits) const;

 private:
  struct Found {
    SiteSearch::Scratch sites;
    VisitSearch::Scratch visits;
    std::vector<double> targets;  // a record for each entry so far
  };

  int sitesAsked() const { return visitSearch_ ? kVoters : std::max(size_, kVoters); }
  Votes votesAround(const Point& point, const Found& found) const;
  void add(KrigedRun::Entry entry, const Point& point, double time, Found& found, KrigedRun& run) const;
  void weigh(const Found& found, KrigedRun& run) const;

  const Problem& problem_;
  const Layout& layout_;
  FieldRecords records_;
  SiteSearch search_;
  std::optional<SiteSearch> straight_;  // if that one follows paths
  std::optional<VisitSearch> visitSearch_;
  int size_;
};

}  // namespace scvc
