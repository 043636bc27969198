#pragma once

#include "fields/prior.h"

namespace scvc {

// An edge weighs exp(decay · (1 − its length over its neighbours')), so that borders prefer gaps between the sites.
struct EdgeWeighting {
  double decay = 1.25;
  double inTree = 1.75;  // a factor for the minimum spanning tree's edges
};

// Every constant of the refinement. Costs and gains are in points of score, −2 log of a probability.
// docs/accuracy.md names the data on which they were chosen.
struct SearchSettings {
  // The prior on partitions. Higher costs merge away faint true regions; lower ones fit noise.
  double borderCost = 0.27;  // for each unit of edge weight cut
  double placeCost = 3;      // times log(n / m), for a cluster of m rows
  EdgeWeighting edges;
  // Heavy tails offer gains that do not carry over to new rows. Past this kurtosis of the whitened residuals, which
  // normal ones seldom reach, the costs rise in proportion, up to a limit.
  double usualKurtosis = 3.4;
  double mostInflation = 4.5;

  // The prior on surfaces.
  double planeVariance = 0.15;  // of a cluster's unpenalised coefficients, over the coefficient's mean square
  double negligible = 1e-2;    // see Ridge
  double smoothingOvershoot = 1.3;  // Fellner and Schall's update creeps, so it is raised to this power,
  double mostSmoothingStep = 30;    // after it is held within this factor

  // The fields.
  FieldSettings fields;
  int neighbors = 15;         // of each row, in the likelihood. Twice as many predict no better.
  int krigingNeighbors = 60;  // of each place, for its coefficients
  int scoringRows = 4096;     // a sample of this size fixes the fields' parameters
  int scoringDraws = 4;       // of the surfaces' error, for the marginal likelihood's gradient
  int scoringSteps = 25;
  int passingSteps = 4;  // during the search, where the parameters need only keep up with the partition
  double scoringTolerance = 0.3;
  double restretch = 0.4;  // a change in the stretch after which neighbours are found again
  double leastFieldGain = 4;  // under this, the errors are taken for independent

  // Moving borders. A site's own surface has been fitted to it, and borders have many ways to wander after noise. So a
  // move pays more for an edge than the score does.
  double leastEdgeCost = 1.5;
  int firstSweeps = 6;  // so that a new cluster finds its place before it is judged
  int laterSweeps = 2;
  double edgeCostRatio = 1.25;  // over borderCost, once that is inflated
  // A band of sites grows from the border. Each step adds to its cost, in edges, and a site that would gain takes from it.
  double bandStepCost = 0.75;
  double mostBandCost = 2.5;
  double settledShift = 0.02;  // in variances: a border stays put until a surface beside it has moved so far

  // Splitting clusters, by a shift of some standard errors of one site's coefficient.
  double leastShift = 0.7;
  double mostShift = 4;
  double splitEdgeCost = 0.6;
  double leastSplitGain = 12;
  int mostRandomCells = 8;
  int mostSplitSites = 6000;  // a minimum cut takes more than linear time

  // The search.
  std::array<double, 2> startExponents{-0.1, -0.4};  // of λ: rather too many clusters, as merging is the surer move
  int startIterations = 100;                         // of ADMM, by which its clusters are roughly there
  int sitesPerCell = 16;  // for each term, in a start of random cells
  int mostCells = 30;
  double nearMiss = 30;                  // a proposal within this of the best has its parameters fitted
  double leastProgress = 3;                          // a gain that counts as progress,
  double leastProgressPerRow = 0.002;                // or on large tables this for each row
  int patience = 12;                    // proposals without progress, after which the search has settled
  int scoutingPatience = 2;  // before the tails of the residuals are measured
  int resamplePatience = 6;
  double memberTemperature = 0.05;  // a fit that scores so much worse for each row weighs 1/e as much
  int finePatience = 2;                              // the same, after a search of a sample
  int mostRenewals = 5;  // A search ends after so many times its patience, or after this work.
  double mostWork = 3e9;  // multiply-adds: a measure of time that is the same on every machine
  int mostSearchSites = 5000;  // past this, a quarter of the sites is searched first

  // Resampling.
  int folds = 5;                 // each search leaves out one of so many parts of the sites
  int resamples = 10;            // unless the user says
  double plainAgreement = 0.9;   // searches that agree on this share of their borders need no more
  double leastSupport = 0.4;     // of a border that is reported
  // Borders that gain this for each row take a fifth off the variance. A fit without them would only blur their jumps.
  double plainGain = 0.25;
  double leastWeight = 0.05;  // a fit that would weigh less is left out of the average
  double stackingDf = 4;
  // The borders are weighed one search at a time, but then averaged, which makes them worth more.
  double averagingGain = 1.25;
  int mostHeldOut = 600;         // sites predicted by each search, to weigh it
  int heldOutNeighbors = 30;
};

}  // namespace scvc
