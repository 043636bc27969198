#pragma once

#include "gwr/site_tree.h"

namespace scvc::gwr {

// A run of sources, and the one at which their regression is fitted.
struct Group {
  int begin;
  int end;
  int middle;
};

// Runs of sources that are no larger than `grain`: in rows if `byMass`, and otherwise across.
std::vector<Group> findGroups(const SiteTree& tree, bool byMass, double grain);

}  // namespace scvc::gwr
