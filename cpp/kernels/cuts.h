#pragma once

// What the scan's kernel reads and writes. It runs several chains of Gibbs's sampler on one window, one in each lane.
namespace scvc {

constexpr int kChains = 8;

// A cut is a u of zeros and ones, by site. A jump across it explains (bᵀu)² / (uᵀAu + ridge) of the squares.
struct CutProblem {
  int sites;
  const double* a;  // sites × sites
  const double* b;
  double ridge;
  // Each site's links, from `start`: the other end, and a weight whose sums are exact.
  const int* start;
  const int* other;
  const double* weight;
  double edgeCost;  // of cutting one unit of weight
};

// Each array has kChains entries for each of its items.
struct CutChains {
  int sweeps;
  int stride;                // between two sweeps' thresholds
  const double* thresholds;  // by site: it crosses if that costs less
  double* sides;             // by site: u, from the start to the end
  // Sums over the sweeps.
  double* explained;
  double* information;  // uᵀAu + ridge
  double* cuts;         // by link to a later site; those come first
  double* jumps;        // likewise, towards the other end
};

}  // namespace scvc
