#include "check.h"
#include "data.h"

namespace scvc::checks {

void checkRefinement() {
  PlantedDisc disc(12);
  Context context;
  const Partition found = refine(disc.data.problem(), disc.refinement, context).partition;
  expect(labelCount(found[0]) == 1, "one cluster for the intercept");
  expect(found[1] == disc.inside, "the disc as the slope's second cluster");

  disc.refinement.mostClusters = 1;
  const Partition limited = refine(disc.data.problem(), disc.refinement, context).partition;
  expect(labelCount(limited[1]) == 1, "no more clusters than the limit");
}

}  // namespace scvc::checks
