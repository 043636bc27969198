#pragma once

#include "fronts/profile.h"

namespace scvc {

// Profiles in order along a ridge of the gradient. Uphill is on its left.
using Crest = std::vector<Profile>;

// What a profile adds to the evidence for its crest: its clarity beyond a random field's, for each window's length.
double evidenceOf(const Profile& profile, double doubt = 0);
// The distance to the next profile.
double strideOf(const Profile& profile);

// Follows each steep step along the map, the clearest first, for as long as it is clearer than chance.
std::vector<Crest> traceCrests(const SiteMap& map, const Heights& heights, double leastEvidence,
                               const Context& context);

}  // namespace scvc
