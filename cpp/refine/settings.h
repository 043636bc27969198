#pragma once

#include "fields/scoring.h"

namespace scvc {

// Every constant that steers the search. Costs and gains are in points of score, −2 log of a probability.
// docs/accuracy.md names the data on which they were chosen.
struct SearchSettings {
  // The prior on partitions. Higher costs merge away faint true regions; lower ones fit noise.
  double borderCost = 0.3;    // for each unit of edge weight cut
  double placeCost = 3;       // times log(n / m), for a cluster of m rows
  double anyBorderCost = 14;  // for each term that has borders
  // Edges are cheap because a faint border stands for the many courses that it might as well take. One that Gibbs's
  // sweeps cannot move has no others. So pruning, and a search's gain, charge more for each edge, less a credit for
  // wavering.
  double pinnedEdgeCost = 0.5;
  double waveringCredit = 2.5;
  // An edge weighs exp(edgeDecay · (1 − its length over its neighbours')), and more in the minimum spanning tree, so
  // that borders prefer gaps between the sites.
  double edgeDecay = 1.25;
  double treeEdgeFactor = 1.5;

  // The surfaces.
  double levelVariance = 0.15;  // the prior on a cluster's constant, over its usual square
  int searchBasisSize = 12;     // Under fields, a plane and nine knots find the same borders as the whole basis.

  // The fields.
  FieldSettings fields;
  double fieldsCost = 2;  // Low, since idle fields do less harm than missing ones.
  int neighbors = 15;     // of each row, in the likelihood. More predict no better.

  // The errors while searching. A rough place, or a wild row, is then no reason for a border.
  double tailDf = 6;          // of Student's distribution
  int driftPasses = 11;       // of a mean with the neighbours, which spread a square over some 60 sites
  double steadyShare = 0.02;  // of the variance, that does not drift. It bounds the weights where rows fit exactly.

  // Fitting the surfaces' smoothing and the fields' covariance.
  ScoringEffort passingScoring{2, 512, 0.6};    // between moves, where they need only keep up with the partition
  ScoringEffort judgingScoring{3, 4096, 0.6};   // before scores are compared: a small sample's error would swamp a gain
  ScoringEffort openingScoring{25, 1024, 0.6};  // from the prior's centre
  ScoringEffort fullScoring{25, 4096, 1};       // for the answer. More rows fix the parameters no better.
  int tuningRounds = 4;                         // of the two in turn,
  double leastProgress = 3;                     // while a round gains this

  // Moving borders. A site's own surface has been fitted to it, and borders have many ways to wander after noise. So an
  // edge costs a move, or a Gibbs sweep, more than it does the score.
  double moveEdgeCost = 1.6;
  // A band of sites grows from a border until it has cost so many edges. Each step adds to that cost, and a site that
  // would gain takes from it.
  double mostBandCost = 2.5;
  double bandStepCost = 0.75;
  double settledShift = 0.15;  // in variances: a border stays put until a surface beside it has moved so far
  double patchShift = 3.5;     // in standard errors of one site's coefficient: of a small region in a large map
  int mergesPerSweep = 3;      // rounds of them, which cost less than moving the borders

  // A search. It starts with too many clusters rather than too few, as merging is the surer move.
  double leadingGain = 1;      // Its first cells cut the slopes whose variation gains this much.
  int sitesPerCell = 25;       // of its random cells, for each term that they cut
  double startLambda = 1.6;    // of ADMM, times the λ that is at the level of the noise
  int startIterations = 100;   // by which ADMM's clusters are roughly there
  double stiffening = 30;      // of the first smoothing, for the cells that look for a faint border
  double fieldsShare = 0.37;   // of the borderless fit's fields to start from, as those have absorbed the jumps
  int countedSweeps = 20;      // of Gibbs's sampler
  int mostSearchSites = 5000;  // A larger map is searched on a quarter of its sites first.

  // The searches. A larger map needs half as many to agree, and gets half as many at most.
  int searchesAtOnce = 4;  // The first come in two halves, as two often show that there is no border.
  int mostSearches = 12;
  double agreement = 0.94;       // They stop at this mean support along each one's borders,
  double notableSupport = 0.75;  // or if most do not pay and no edge has this much.
  // A reported border needs this share of Dice's coefficient as its support. It is low, since searches that place one
  // border a site apart split its support, and since a border that one search in four finds may still pay.
  double shareOfDice = 0.22;
  // A border that gains little for its length is poorly placed, and the borderless fit is then the safer guess beside
  // it. At this gain for each unit of edge weight, a search leaves that fit 1/e of its share of the average.
  double sharpGain = 0.5;
};

}  // namespace scvc
