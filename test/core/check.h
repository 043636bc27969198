#pragma once

#include <optional>
#include <string>

#include "support/failure.h"
#include "support/matrix.h"

// Each check holds one part of the core against a reference that shares no code with it, and throws if they differ.
namespace scvc::checks {

void checkProx();
void checkSolversAgainstDenseAlgebra();
void checkCondensedAgainstFull();
void checkRefit();
void checkSharedRefit();
void checkMinCut();
void checkExactWhitening();
void checkNearestWhitening();
void checkFieldLikelihood();
void checkProducts();
void checkTrial();
void checkBorderJumps();
void checkKriging();
void checkLeftOut();
void checkEffectFit();
void checkEffectVariances();
void checkEffectKriging();
void checkZoneTests();
void checkVariationTests();
void checkTimedLikelihood();
void checkTimedKriging();
void checkJointDraws();
void checkMerges();
void checkRelabeling();
void checkExpansion();
void checkBorderMoves();
void checkDescent();
void checkClusterLimit();
void checkSampler();
void checkTails();
void checkStudentCost();
void checkContraction();
void checkCovary();
void checkWindow();
void checkBlockCholesky();
void checkMergedEquations();
void checkOrderInPieces();
void checkCutChains();
void checkEdgePrices();
void checkRefinement();
void checkFailedSearches();
void checkScarceMemory();
void checkScc();
void checkGwr();
void checkNearest();
void checkPool();
void checkNestedLoops();
void checkThreadCounts();
void checkStacks();
void checkCancellation();

inline void expect(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error("expected " + what);
}

// Relative to the reference, once that exceeds 1. NaN is near nothing.
void expectNear(double actual, double reference, double tolerance, const std::string& what);
void expectNear(const Matrix& actual, const Matrix& reference, double tolerance, const std::string& what);

template <class Action>
std::optional<Failure::Kind> kindOfFailure(const Action& action) {
  try {
    action();
    return {};
  } catch (const Failure& failure) {
    return failure.kind();
  }
}

}  // namespace scvc::checks
