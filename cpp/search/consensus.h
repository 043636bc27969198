#pragma once

#include "search/searches.h"

namespace scvc {

// The searches' cuts and the scan's evidence together, on the scale of how often such pairs are true. The intercept's
// jumps are at the covariates' means nearby.
Evidence blend(const Level& level, const Searches& searches);

// The cells that well supported borders enclose, in each term that some search cut. The intercept also gets the
// slopes' borders, as a jump is easily put down to the wrong term.
Partition consensusOf(const Study& study, const Evidence& evidence, const Cuts& cuts);

// A partition as the whole model judges it.
struct Verdict {
  double gain = 0;             // over the same model without borders
  std::optional<Trial> trial;  // with the borders that pay, if it gains
};

// Places and prunes the consensus's borders in the study of `borderless`, which is the whole model. Those of the best
// search, which the others may have missed, must gain a margin besides.
Verdict judge(Trial borderless, const Partition& consensus, const Found& best);

}  // namespace scvc
