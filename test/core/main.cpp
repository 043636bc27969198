#include <chrono>
#include <cstdio>

#include "check.h"

int main() {
  using namespace scvc::checks;
  const std::pair<const char*, void (*)()> checks[] = {
      {"small and large products match plain loops", checkProducts},
      {"each prox minimises its objective", checkProx},
      {"both solvers follow a dense ADMM", checkSolversAgainstDenseAlgebra},
      {"the condensed solver follows the full one, by CHOLMOD or by dense blocks", checkCondensedAgainstFull},
      {"the refit matches a dense solve", checkRefit},
      {"with shared surfaces, the refit and its contrasts match a dense solve", checkSharedRefit},
      {"the minimum cut matches enumeration", checkMinCut},
      {"given every earlier row, the whitening is exact", checkExactWhitening},
      {"given a few, each row is conditioned on its nearest", checkNearestWhitening},
      {"the fields' likelihood and its derivatives match dense ones", checkFieldLikelihood},
      {"a trial's fit, df and score match a dense solve", checkTrial},
      {"the borders' jumps and their errors match dense ones", checkBorderJumps},
      {"kriging matches the dense posterior", checkKriging},
      {"leaving a site out matches a dense refit without it", checkLeftOut},
      {"the effects' fit, df and score match a dense solve", checkEffectFit},
      {"every block's variance ends where the dense score is least", checkEffectVariances},
      {"with effects, kriging and leaving a site out match the dense posterior", checkEffectKriging},
      {"the zones' jumps, their errors and the likelihood ratio match dense ones", checkZoneTests},
      {"a term without its variation scores as a dense model with one coefficient", checkVariationTests},
      {"with times, the likelihood and its derivatives match dense ones", checkTimedLikelihood},
      {"with times, kriging and leaving a visit out match the dense posterior", checkTimedKriging},
      {"joint draws of coefficients and links have the dense posterior's covariance", checkJointDraws},
      {"a sparse factor, its draws and its inverse match dense ones", checkBlockCholesky},
      {"equations that merge and move clusters match those built afresh", checkMergedEquations},
      {"each merge changes the score as predicted", checkMerges},
      {"sites that change clusters cost what dense algebra says", checkRelabeling},
      {"an expansion is as good as any that enumeration finds", checkExpansion},
      {"moving borders pays, before and after the refit", checkBorderMoves},
      {"no step of the descent worsens what it minimises", checkDescent},
      {"the descent keeps to the limit on clusters", checkClusterLimit},
      {"the sampler's cuts and jumps match enumeration", checkSampler},
      {"the tails discount wild rows and rough places, in any unit", checkTails},
      {"with the tails' cost, the normal score is Student's", checkStudentCost},
      {"the contraction matches average linkage by brute force", checkContraction},
      {"the neighbourhoods' covariances match dense ones", checkCovary},
      {"a window's gains and jumps match dense algebra", checkWindow},
      {"the scan's chains match enumeration", checkCutChains},
      {"an edge's price goes by the noise's share of the difference across it", checkEdgePrices},
      {"the refinement finds a planted region", checkRefinement},
      {"a search that fails is counted, and leaves the others as they were", checkFailedSearches},
      {"scarce memory ends the fit only if every search fails", checkScarceMemory},
      {"SCC meets its optimality conditions", checkScc},
      {"GWR matches its definition", checkGwr},
      {"the nearest points match a full sort", checkNearest},
      {"an order made in pieces covers the map as the exact one does", checkOrderInPieces},
      {"the pool runs each index once, in a slot of its own", checkPool},
      {"nested loops share their job's threads", checkNestedLoops},
      {"no result depends on the count of threads", checkThreadCounts},
      {"the pool's stacks are deep, and the core needs only a short one", checkStacks},
      {"every computation can be cancelled", checkCancellation},
  };
  std::printf("The core, with the %s kernels\n", scvc::kernels().name);
  int passed = 0;
  int failed = 0;
  for (const auto& [name, check] : checks) {
    std::fflush(stdout);  // In case the next one crashes.
    const auto start = std::chrono::steady_clock::now();
    try {
      check();
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
      std::printf("  ok      %s (%.2f s)\n", name, elapsed.count());
      ++passed;
    } catch (const std::exception& error) {
      std::printf("  FAILED  %s: %s\n", name, error.what());
      ++failed;
    }
  }
  std::printf("core: %d passed, %d failed\n", passed, failed);
  return failed == 0 ? 0 : 1;
}
