#include "check.h"
#include "field_case.h"
#include "refine/search.h"

namespace scvc::checks {

void checkRefinement() {
  PlantedDisc disc(9);
  Context context;
  for (const bool fields : {true, false}) {
    disc.refinement.fields = fields;
    const Refinement found = refine(disc.data.problem(), disc.refinement, context);
    expect(labelCount(found.partition[0]) == 1, "one cluster for the intercept");
    expect(found.partition[1] == disc.inside, "the disc as the slope's second cluster");
    expect(found.borders.size() == 1 && found.borders[0].support > 0.8, "one border, with high support");
    expectNear(found.borders[0].jump, 3, 0.02, "the jump");
  }

  disc.refinement.mostClusters = 1;
  const Partition limited = refine(disc.data.problem(), disc.refinement, context).partition;
  expect(labelCount(limited[1]) == 1, "no more clusters than the limit");
}

void checkOversizedProposals() {
  Pool pool(1);
  const FieldCase example(7, kSingleRows);
  const Study& roomy = *example.study;
  const Context tight(pool, 1, 8000);
  const SharedStudy study = share({roomy.problem, roomy.layout, roomy.graph, roomy.partitions, roomy.surfaces,
                                   roomy.fields, false, roomy.start, roomy.settings, tight});
  const Trial start = trialUnder(study, study->borderless(), study->start);
  Draws draws(13);
  const Partition crowded = example.randomCells(12, draws);
  expect(failureOf([&] { Trial(start).assign(crowded); }) == Failure::Kind::memory, "a proposal that is too large");
  Chain chain(start, 1);
  chain.consider({crowded, {Labels(49), example.disc.inside}});
  expect(chain.best().clusters(1) == 2, "the proposal beside it to be kept");

  // Whichever of its starts, proposals and resamples do not fit, the whole goes on. The first limit holds no border.
  const PlantedDisc disc(7);
  for (const double memory : {2700, 6000, 15000}) {
    Context context(pool, 1, memory);
    expect(refine(disc.data.problem(), disc.refinement, context).estimates.beta.allFinite(), "a finite fit");
  }
}

}  // namespace scvc::checks
