#pragma once

#include "moves/moves.h"

// Downhill steps on a trial's partition.
namespace scvc {

// At most so many sweeps of moveBorders, each kept only if it lowers what it minimises: the score with its dearer
// edges. The score alone would keep whatever detours the noise happens to favour.
void placeBorders(Trial& trial, int sweeps, double toll = 0);

// Merges clusters until there are no more than the limit.
void limitClusters(Trial& trial);

// Moves borders and merges clusters, until no merge pays.
void descend(Trial& trial);

// Merges across weak borders, where that lowers the score once the errors have followed.
void prune(Trial& trial);

// A seam has no jump. It lets the clusters' tilts follow a bend, which the surface has then not learnt, so merging it
// seems dear. This merges the borders that would not pay if clusters had only levels, where that lowers the score.
// On very many rows a seam pays even so. So it then merges those that would not pay if each cluster could bend.
void mergeSeams(Trial& trial);

// Draws more borders through a trial's, descends from there, and adapts the errors to any change.
Trial crossed(Trial trial, const Partition& more);

}  // namespace scvc
