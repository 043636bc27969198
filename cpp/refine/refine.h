#pragma once

#include <cstdint>

#include "refine/chain.h"

namespace scvc {

struct RefineInput {
  std::vector<int> pairs;  // the neighbour graph
  std::vector<double> lengths;
  std::vector<Partition> starts;
  std::vector<double> smoothing;  // by term: where it starts, and its bounds
  std::vector<double> leastSmoothing;
  std::vector<double> mostSmoothing;
  int mostClusters = 0;  // a term
  std::uint64_t seed = 0;
  // 0 for a full search, which also starts from one cluster a term. An earlier search's inflation only carries its
  // result, the one start, over to another basis.
  double inflation = 0;
};

struct Refinement {
  Partition partition;  // numbered by size
  Ridge ridge;
  double score = 0;
  double inflation = 1;  // see noiseInflation
  int start = 0;         // the one that led here
  std::vector<Step> trace;
};

// Searches over connected partitions of the neighbour graph for the lowest score (see Trial).
Refinement refine(const std::shared_ptr<const Problem>& problem, const RefineInput& input, Context& context);

}  // namespace scvc
