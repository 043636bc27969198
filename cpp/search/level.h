#pragma once

#include "search/scan.h"

namespace scvc {

// A fit without borders, with a price on each edge, and settled under the searches' errors.
Trial readyToSearch(const Trial& borderless);

// A map as the searches see it. A large one has a coarser level: a random quarter of its sites.
struct Level {
  Level(Trial ready, Random& random);

  const Level& coarsest() const { return coarser ? coarser->coarsest() : *this; }

  Trial borderless;
  Evidence evidence;
  // The cells that the evidence encloses. Beside a coarser level, they need only offer the small regions that it
  // missed.
  Labels ridges;
  std::unique_ptr<const Level> coarser;
  Labels nearest;  // by site, among the coarser level's
};

}  // namespace scvc
