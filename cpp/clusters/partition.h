#pragma once

#include <vector>

#include "tree.h"

namespace scvc {

// Each site's cluster, for one term. Some labels below the largest may be unused.
using Labels = std::vector<int>;
using Partition = std::vector<Labels>;

int labelCount(const Labels& labels);
bool isDivided(const Labels& labels);  // into more than one cluster

// Renumbers without gaps, the cluster of most sites first.
Labels bySize(const Labels& labels);

// The pieces left when the marked sites are cut from their parents, numbered by size.
Labels cutTree(const Tree& tree, const std::vector<bool>& cut);

}  // namespace scvc
