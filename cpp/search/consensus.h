#pragma once

#include "search/searches.h"

namespace scvc {

// The searches' cuts and the scan's evidence together, on the scale of how often such pairs are true. The intercept's
// jumps are at the covariates' means nearby.
Evidence blend(const Level& level, const Searches& searches);

// The cells that well supported borders enclose, in each term that some search cut.
Partition consensusOf(const Study& study, const Evidence& evidence, const Cuts& cuts);

// A partition as the whole model judges it.
struct Verdict {
  double gain = 0;             // over the same model without borders
  std::optional<Trial> trial;  // with the borders that pay, if it gains
};

// Places and prunes the consensus's borders in this study. Those of the best search, which the others may have missed,
// must gain a margin besides. `borderless` is a fit of the same rows.
Verdict judge(const SharedStudy& study, const Partition& consensus, const Partition& best, const Trial& borderless);

}  // namespace scvc
