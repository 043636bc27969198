#pragma once

#include "search/scan.h"

namespace scvc {

// A fit without borders, with a price on each edge, and settled under the searches' errors.
Trial readyToSearch(const Trial& borderless);

// A map as the searches see it. A large one has a coarser level: a random quarter of its sites.
struct Level {
  Level(Trial ready, Random& random, bool finest = true);

  const Level& coarsest() const { return coarser ? coarser->coarsest() : *this; }

  Trial borderless;
  Evidence evidence;  // none between the finest level and the coarsest, and so no ridges
  // The cells that the evidence encloses.
  Labels ridges;
  std::unique_ptr<const Level> coarser;
  Labels nearest;  // by site, among the coarser level's
};

}  // namespace scvc
