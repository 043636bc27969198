#pragma once

#include "fields/scoring.h"

namespace scvc {

// The tuned numbers of the scan for local evidence; see search/window.h.
struct ScanSettings {
  int windowRows = 64;
  int sitesPerWindow = 4;  // Windows overlap, so that an edge is seen from several sides.
  // A window estimates its own variance, as if it also had so many rows with the variance of the whole map.
  double steadyRows = 40;
  // A row is wild if its squared error, as the others predict it, is over so many variances. Its noise is then raised.
  double wildSquare = 5;
  double jumpVariance = 3;  // times the searches' prior variance, as one window shows only large jumps
  double edgeCost = 1.6;    // in place of moveEdgeCost. It can be lower, since a cut cannot wander past the window.
  // A cut's odds against no jump are exp((its gain − evenGain) / gainScale). Normal errors would give a scale of 2, but
  // real errors gain more by chance.
  double evenGain = 2;
  double gainScale = 4;
  double slopeOdds = 0.3;  // of a jump in one slope, against one in the intercept
};

// The tuned numbers of the search for borders. Costs and gains are in points of score, −2 log of a probability.
// docs/accuracy.md names the data on which they were chosen. The priors on variances are in fields/prior.h and
// clusters/block_prior.cpp, and a limit on a loop stands beside that loop.
struct SearchSettings {
  // The price of borders; see price.h. An edge costs a little more than a path gains on it by chance,
  double noiseEdgeCost = 0.4;  // where neighbours differ by noise alone,
  double fieldEdgeCost = 0.7;  // and where they differ by a random field alone.
  double placeCost = 3;        // A cluster of m rows costs this times log(n / m).
  // Each term that has borders costs this. It is also the margin by which a doubtful step must win.
  double anyBorderCost = 14;

  // The surfaces.
  double levelVariance = 0.15;  // the prior variance of a cluster's constant, over the square of its usual size
  int searchBasisSize = 12;     // Under fields, a plane and nine knots find the same borders as the whole basis.

  // The random fields.
  FieldSettings fields;
  double fieldsCost = 2;  // of having them. It is low, since idle fields do less harm than missing ones.
  int neighbors = 15;     // of each row, in the likelihood. More predict no better.

  // The errors while searching; see tails.h. A rough place, or a wild row, is then no reason for a border.
  double tailDf = 6;     // of Student's distribution
  int driftPasses = 11;  // So many means with the neighbours average the squared errors over some 60 sites.
  // This share of the variance is the same everywhere, which bounds the weights of rows that fit exactly.
  double steadyShare = 0.02;

  // Fitting the surfaces' smoothing and the fields' covariance. The covariance is fitted on a sample of the rows.
  int scoringRows = 4096;       // More fix it no better.
  int roughRows = 512;          // are enough where no two scores will be compared
  int fullSteps = 25;           // at most, for the answer
  int briefSteps = 3;           // during a search, where the parameters need only keep up with the borders,
  double briefNeighbors = 0.6;  // and where each row is given only this share of its neighbours
  int tuningRounds = 4;         // The smoothing and the covariance take at most so many turns,
  double leastProgress = 3;     // for as long as a turn gains this much.
  ScoringEffort passingScoring() const { return {briefSteps, roughRows, briefNeighbors}; }
  ScoringEffort judgingScoring() const { return {briefSteps, scoringRows, briefNeighbors}; }
  ScoringEffort roughScoring() const { return {fullSteps, roughRows, briefNeighbors}; }
  ScoringEffort borderlessScoring() const { return {fullSteps, scoringRows, briefNeighbors}; }
  ScoringEffort fullScoring() const { return {fullSteps, scoringRows}; }

  // Moving borders, by a minimum cut or by Gibbs's sweeps.
  // An edge costs this then. At the score's own price, or any under 1.1, they would wander after the noise.
  double moveEdgeCost = 2;
  int sweeps = 12;       // of Gibbs's sampler, in a window of the scan or after a search
  double edgeDecay = 2;  // An edge's weight falls with this power of its length, so that borders prefer gaps.
  // A border may move within a band, which grows outwards until it has cost mostBandCost edges. Each step costs
  // bandStepCost, more at a site that would lose by the move, and less at one that would gain.
  double mostBandCost = 2.5;
  double bandStepCost = 0.75;

  ScanSettings scan;

  // A search starts with too many clusters rather than too few, as merging is the surer move.
  double leadingGain = 1;        // Its first cells cut the intercept, and the slopes whose variation gains this much.
  double leastRidge = 0.13;      // Cells from the scan have at least this mean evidence along each side,
  double leastFineRidge = 0.35;  // or this, where they need only offer what a coarser level has missed.
  int sitesPerCell = 25;         // Random cells have so many sites, times the number of terms that they cut.
  double startLambda = 1.6;      // ADMM's λ, over the one that is at the level of the noise
  int startIterations = 100;     // by which ADMM's clusters are roughly there
  double fieldsShare = 0.37;   // Fields start at this share of the borderless fit's, as those have absorbed the jumps.
  int mostSearchSites = 5000;  // A larger map is searched on a quarter of its sites first.

  // The searches.
  int searchesAtOnce = 2;   // As many again follow,
  double agreement = 0.94;  // unless there is this mean support along each one's borders.

  // Support; see search/consensus.h.
  double searchesWeight = 0.33;  // of the searches' cuts in an edge's evidence. The scan has the rest.
  double supportPower = 2.8;     // 1 − (1 − evidence)^this is about how often such a pair is a true border.
  // Borders that gain this many times their price leave little to doubt. The borderless fit bends over them, and the
  // scan would take those bends for further jumps. So from about there on, support is just how often the searches cut.
  double plainGain = 6;
  double believedSupport = 0.5;  // A border with this mean support is tried as one between clusters.
  double doubtedShare = 0.75;    // multiplies all support where no border pays, so that no pair is called sure
};

}  // namespace scvc
