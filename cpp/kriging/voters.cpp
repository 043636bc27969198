#include "kriging/voters.h"

namespace scvc {

Votes votesAmong(const Layout& layout, const Ballot& ballot, const Point& place, const std::vector<int>& sites) {
  const Stretcher stretch(ballot.stretch);
  Votes votes;
  votes.reserve(kVoters);
  double least = HUGE_VAL;
  for (int i = 0; i < std::min(kVoters, countOf(sites)); ++i) {
    const Point& site = layout.point(sites[i]);
    const Point gap = stretch({site[0] - place[0], site[1] - place[1], site[2] - place[2]});
    votes.push_back({sites[i], std::max(squaredDistance(gap, {}), 1e-290)});
    least = std::min(least, votes.back().weight);
  }
  double total = 0;
  for (Vote& vote : votes) total += vote.weight = std::pow(least / vote.weight, ballot.power / 2);
  for (Vote& vote : votes) vote.weight /= total;
  return votes;
}

Voters::Voters(const Problem& problem, std::shared_ptr<const Layout> layout, const Ballot& ballot)
    : layout_(std::move(layout)), ballot_(ballot), search_(*layout_, ballot.stretch, occupiedSites(problem), true) {}

std::vector<Votes> Voters::at(const std::vector<Point>& places, const std::vector<int>& nearestSite) const {
  std::vector<Votes> votes;
  SiteSearch::Scratch scratch;
  for (int i = 0; i < countOf(places); ++i) {
    if (places[i] == layout_->point(nearestSite[i])) {
      votes.push_back({{nearestSite[i], 1}});
    } else {
      search_.find(places[i], nearestSite[i], INT_MAX - 1, kVoters, scratch);
      votes.push_back(votesAmong(*layout_, ballot_, places[i], scratch.sites));
    }
  }
  return votes;
}

}  // namespace scvc
