#include "check.h"
#include "data.h"

namespace scvc::checks {

void checkRefinement() {
  PlantedDisc disc(9);
  Context context;
  for (const bool fields : {true, false}) {
    disc.refinement.fields = fields;
    const DefaultFit found = fitDefault(disc.data.problem(), disc.refinement, context);
    expect(labelCount(found.partition[0]) == 1, "one cluster for the intercept");
    expect(found.partition[1] == disc.inside, "the disc as the slope's second cluster");
    expect(found.borders.size() == 1 && found.borders[0].support > 0.8, "one border, with high support");
    expectNear(found.borders[0].jump, 3, 0.02, "the jump");

    const Segments& segments = found.segments.at(1);
    int crossing = 0;
    for (int i = 0; i < countOf(segments.from); ++i) {
      const int step = disc.inside[segments.to[i]] - disc.inside[segments.from[i]];
      expectNear(segments.support[i], std::abs(step), 0.2, "an edge's support");
      if (step != 0) expectNear(segments.jump[i], 3 * step, 0.05, "an edge's jump");
      crossing += std::abs(step);
    }
    const std::vector<int>& pairs = disc.refinement.graph.pairs;
    for (int e = 0; e < countOf(pairs); e += 2) crossing -= disc.inside[pairs[e]] != disc.inside[pairs[e + 1]] ? 1 : 0;
    expect(crossing == 0, "a segment for each edge around the disc");
  }

  disc.refinement.mostClusters = 1;
  const Partition limited = fitDefault(disc.data.problem(), disc.refinement, context).partition;
  expect(labelCount(limited[1]) == 1, "no more clusters than the limit");
}

}  // namespace scvc::checks
