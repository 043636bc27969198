#pragma once

#include "moves/moves.h"

namespace scvc {

// How often some partitions cut each edge.
struct Cuts {
  explicit Cuts(const Study& study) : count(Matrix::Zero(study.problem->terms(), study.graph->edges())), jump(count) {}

  Cuts& operator+=(const Cuts& more) {
    partitions += more.partitions;
    count += more.count;
    jump += more.jump;
    return *this;
  }

  int partitions = 0;
  Matrix count;  // p × edges
  Matrix jump;   // likewise: the sum of the jumps, from the edge's first site to its second
};

// Gibbs's sampler of the sites' clusters, with a trial's surfaces and errors held fixed. A partition has the energy
// rᵀQr / σ² + moveEdgeCost · (weight of the edges cut), and a probability that goes as exp(−energy / 2).
class Sampler {
 public:
  explicit Sampler(const Trial& trial);

  // Its clusters need not be connected.
  const Partition& partition() const { return partition_; }

  // Draws each site's cluster in each term, and then in all terms together.
  void sweep(Random& random);

  // Adds the present partition.
  void tally(Cuts& cuts) const;

 private:
  double surface(int term, int label, int site) const {
    return trial_.surfaces().alpha[term].col(label).dot(problem_.basis(site));
  }
  bool alike(int site, int other, const int* terms, int count) const;
  void offer(int site, int donor, const int* terms, int count);
  void redraw(int site, const int* terms, int count, Random& random);

  const Trial& trial_;
  const Problem& problem_;
  const Neighborhood& graph_;
  Partition partition_;
  const Precision& q_;
  Vector gradient_;          // Q r
  std::vector<char> awake_;  // by site: whether a border has come near it
  std::vector<int> donors_;  // a neighbour for each choice
  std::vector<double> energies_;
  Vector shifts_;  // of the site's rows' means, under the last offer
};

// The cuts of so many sweeps from a trial's partition.
Cuts countCuts(const Trial& trial, int sweeps, Random& random);

}  // namespace scvc
