#pragma once

#include "fields/scoring.h"

namespace scvc {

// An edge weighs exp(decay · (1 − its length over its neighbours')), so that borders prefer gaps between the sites.
struct EdgeWeighting {
  double decay = 1.25;
  double inTree = 1.75;  // a factor for the minimum spanning tree's edges
};

// Every constant that steers the refinement. Costs and gains are in points of score, −2 log of a probability.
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

  // The surfaces.
  double planeVariance = 0.15;  // the prior on a cluster's unpenalised coefficients, over their usual square
  int searchBasisSize = 12;     // Under fields, a plane and nine knots find the same borders as the whole basis.
  double negligible = 1e-2;     // see Ridge
  // Fellner and Schall's update creeps. So it is held within a factor, and then raised to a power.
  double mostSmoothingStep = 30;
  double smoothingOvershoot = 1.3;
  int smoothingSteps = 8;
  double stiffDf = 3;  // A surface with fewer df beyond its plane also tries these factors on ϱ.
  std::array<double, 3> smoothingScan{1e-2, 1e-4, 1e-6};
  int passingSmoothingSteps = 3;  // during the search, where parameters need only keep up with the partition

  // The fields.
  FieldSettings fields;
  double fieldsCost = 2;      // Low, since idle fields do less harm than missing ones.
  int neighbors = 15;         // of each row, in the likelihood. More predict no better.
  int krigingNeighbors = 60;  // of each place, for its coefficients
  // The data say little of a slope's field. Too large a variance for it costs almost no accuracy, while too small a one
  // makes its intervals fail. So the final fit takes this many times the estimate.
  double slopeAllowance = 1.4;
  int scoringDraws = 4;                          // of the surfaces' error, for the marginal likelihood's gradient
  ScoringEffort fullScoring{25, 4096, 1};        // More rows fix the parameters no better.
  ScoringEffort openingScoring{25, 1024, 0.6};   // from the prior's centre
  ScoringEffort settlingScoring{10, 1536, 0.6};  // for a start
  ScoringEffort passingScoring{4, 1024, 0.6};    // for a proposal
  int tuningRounds = 4;                          // of the smoothing and the fields in turn
  double negligibleGain = 0.3;                   // at which either stops
  double restretch = 0.4;                        // the change in the stretch after which neighbours are found again

  // Moving borders. A site's own surface has been fitted to it, and borders have many ways to wander after noise. So a
  // move pays more for an edge than the score does: at least this, and this many times the inflated borderCost.
  double leastEdgeCost = 1.5;
  double edgeCostRatio = 1.25;
  int firstSweeps = 6;     // so that a start's clusters find their places before they are judged
  int proposalSweeps = 4;  // the same for a proposal's
  int laterSweeps = 2;
  double leastSweepGain = 0.4;  // for each border, or there is no further sweep
  int mergesPerSweep = 3;       // rounds of merges
  int mostSweptRounds = 12;     // Moving borders can cut off new clusters, so later rounds only merge.
  // A band of sites grows from a border until it has cost so many edges. Each step adds to that cost, and a site that
  // would gain takes from it.
  double mostBandCost = 2.5;
  double bandStepCost = 0.75;
  double settledShift = 0.15;  // in variances: a border stays put until a surface beside it has moved so far

  // Splitting clusters, by a shift of some standard errors of one site's coefficient, or into random cells.
  double leastShift = 0.7;
  double mostShift = 4;
  double splitEdgeCost = 0.6;  // under a move's, since a patch seldom has its final shape
  double leastSplitGain = 12;  // about what a new plane costs
  int mostSplitSites = 6000;   // A minimum cut takes more than linear time.
  int mostRandomCells = 8;

  // The starts have too many clusters rather than too few, as merging is the surer move.
  double startLambda = 1.6;   // times the λ that is at the level of the noise
  int startIterations = 100;  // of ADMM, by which its clusters are roughly there
  int mosaics = 2;            // starts of random cells,
  int sitesPerCell = 16;      // each with at least so many sites for each term
  int mostCells = 30;
  // Fields that are fitted to a start in a few steps may be far from their best. If they score so much worse for each
  // row than the borderless fit, no settling would make that up, and the starts take that fit's fields.
  double hopelessShortfall = 0.5;

  // The search has settled after so many proposals without progress, for two terms; more terms get more.
  int patience = 12;
  int scoutingPatience = 2;  // before the tails of the residuals are measured
  int finePatience = 2;      // after a search of a sample
  int resamplePatience = 6;
  double leastProgress = 3;
  double leastProgressPerRow = 0.002;
  double nearMiss = 30;  // A proposal within this of the best has its parameters fitted before it is judged.
  // A border that gains less than this may only be standing in for a field, so the fields are fitted again without it.
  // One whose jump is under so many standard errors merely lets a supple spline bend, and must win by a margin.
  double doubtfulGain = 100;
  double clearJump = 5;
  double bendCost = 30;
  int mostPrunings = 4;
  double faintGain =
      0.02;  // for each row. Under it the search keeps its fields, which are what keeps false borders out.
  // Its budget: so many times its patience, or so many multiply-adds, which unlike seconds are the same on any machine.
  int mostRenewals = 5;
  double mostWork = 3e9;
  // Past so many sites, it searches a quarter of them first, though no fewer than these.
  int mostSearchSites = 5000;
  int leastSampleSites = 3000;

  // Resampling.
  int folds = 5;              // Each search leaves out one of so many parts of the sites.
  int leastSitesToOmit = 20;  // With fewer, too little would be left to search.
  // Unless the user gives their number, searches are added in stages. A stage is the last if they share so much of
  // their borders with the fit on average, or, after the first, if no site has notable support.
  std::array<int, 4> resamples{2, 4, 10, 20};
  std::array<double, 3> plainAgreement{0.92, 0.8, 0.7};
  std::array<double, 2> notableSupport{0.6, 0.65};
  double leastSupport = 0.4;  // of a border that is reported
  // Where the borders gain less than this for each row, on a table of more than so many, they hardly move the
  // fields' parameters, and splits find them as well as a mosaic does.
  double slightGain = 0.035;
  int smallTable = 1000;

  // Counts.
  int plainLinearizations = 3;  // of one surface a term, for the overdispersion's start
  int firstLinearizations = 8;  // of the borderless fit, about which the searches run
  int lastLinearizations = 4;   // of the fit that they found
  double longestLinkStep = 2;   // From far below a count, Newton's step overshoots.
  double settledLink = 0.02;
  double mostOverdispersion = 20;

  // Averaging.
  int mostHeldOut = 600;  // sites that each search predicts
  int heldOutNeighbors = 30;
  double stackingDf = 4;        // of Student's loss on their errors
  double averagingGain = 1.25;  // Borders are weighed one search at a time, but their average is worth more.
  // Borders that gain this for each row take a fifth off the variance. A fit without them would only blur their jumps.
  double plainGain = 0.25;
  double temperature = 0.05;     // A resample's partition that scores so much worse for each row weighs 1/e as much.
  double idleFieldsShare = 0.5;  // of a borderless fit whose spline has outscored its fields
  double leastWeight = 0.05;     // A fit that would weigh less is left out.
};

}  // namespace scvc
