#pragma once

#include "fields/scoring.h"

namespace scvc {

// The scan for local evidence.
struct ScanSettings {
  int windowRows = 64;
  int sitesPerWindow = 3;   // Windows overlap, so that an edge is seen from several sides.
  double steadyRows = 40;   // A window's scale is drawn towards the map's, as if by so many rows.
  double wildSquare = 5;    // A row that the others miss by more gets noise, until they miss it by this.
  double jumpVariance = 3;  // over the searches' prior, as one window shows only large jumps
  double edgeCost = 1.6;    // in a sweep. It is under the searches', since a cut ends at the window's rim.
  // A cut's odds are exp((its gain − evenGain) / gainScale). That scale is twice the likelihood's, as real errors are
  // not normal.
  double evenGain = 2;
  double gainScale = 4;
  double slopeOdds = 0.3;  // of a jump in one slope, over one in the intercept
};

// The tuned numbers of the search for borders. Costs and gains are in points of score, −2 log of a probability.
// docs/accuracy.md names the data on which they were chosen. The priors on variances are in fields/prior.h and
// clusters/block_prior.cpp, and a limit on a loop stands beside that loop.
struct SearchSettings {
  // The price of borders; see price.h. An edge's lies just above what a path gains on it by chance.
  double noiseEdgeCost = 0.45;
  double fieldEdgeCost = 0.75;
  double placeCost = 3;  // times log(n / m), for a cluster of m rows
  // For each term that has borders. It is also the margin by which a doubtful step must win.
  double anyBorderCost = 14;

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

  // Moving borders, by a cut or by Gibbs's sweeps. Under 1.1 an edge, they would wander after the noise without end.
  double moveEdgeCost = 2;
  int sweeps = 16;       // of Gibbs's, in a window of the scan or after a search
  double edgeDecay = 2;  // of an edge's weight with its length, so that borders prefer gaps between the sites
  // A band of sites grows from a border until it has cost so many edges. Each step adds to that cost, and a site that
  // would gain takes from it.
  double mostBandCost = 2.5;
  double bandStepCost = 0.75;
  double settledShift = 0.15;  // in variances: a border stays put until a surface beside it has moved so far

  ScanSettings scan;

  // A search. It starts with too many clusters rather than too few, as merging is the surer move.
  double leadingGain = 1;      // Its first cells cut the slopes whose variation gains this much.
  double leastRidge = 0.13;    // of the scan's evidence, between two of its cells
  int sitesPerCell = 25;       // of random cells, for each term that they cut
  double startLambda = 1.6;    // of ADMM, times the λ that is at the level of the noise
  int startIterations = 100;   // by which ADMM's clusters are roughly there
  double fieldsShare = 0.37;   // of the borderless fit's fields to start from, as those have absorbed the jumps
  int mostSearchSites = 5000;  // A larger map is searched on a quarter of its sites first.

  // The searches.
  int searchesAtOnce = 2;   // As many again follow,
  double agreement = 0.94;  // unless there is this mean support along each one's borders.

  // What is reported. Evidence is a mean of the searches' cuts, with this weight, and the scan's.
  double searchesWeight = 0.33;
  double supportPower = 2.8;  // 1 − (1 − evidence)^this is about how often such a pair is true
  // Borders that gain this many times their price leave little to doubt, and the scan would see their echoes in the
  // surface that bent over them. So from about there on, support is just how often the searches cut.
  double plainGain = 6;
  double believedSupport = 0.5;  // along a border, for it to be tried as one between clusters
  double doubtedShare = 0.75;    // of the support that is left where no border pays. It is under what counts as sure.
};

}  // namespace scvc
