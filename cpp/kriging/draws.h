#pragma once

#include "kriging/kriging.h"
#include "kriging/prior_fields.h"

namespace scvc {

// What is to be drawn at some places.
struct Targets {
  Places places;
  // (p + q) × places, for the link of one row at each. Without them, each place has its p varying coefficients drawn,
  // which include its zone's and its time's effects as Kriging::at gives them.
  Matrix rows{};
  // Empty, or beside each entry of the places' effects: 0 for a level that was fitted. The levels that were not share a
  // column, but each key among them has an effect of its own.
  std::vector<int> strangers{};
};

// Joint draws from an average of fits, by Matheron's rule. Each draw takes one of the fits. An error δ in the surfaces
// and effects, fields f and noise e are then drawn afresh, at the new places and the fitted rows alike, and kriging
// takes out what the fitted rows would have revealed:
//
//   xᵀβ = the fit's own prediction + (xᵀδ + f) − λᵀ(Xδ + f + e)
//
// Time and memory are linear in the places.
class JointDraws {
 public:
  // The kriging must outlive this. The batches are drawn together, and only spare a caller from joining them.
  // The fields are also drawn at `others`, so that making a target of any of those changes no other value.
  JointDraws(const Kriging& kriging, const std::vector<std::shared_ptr<const Targets>>& batches, int count,
             std::uint64_t seed, const Context& context, const std::vector<Spot>& others = {});
  JointDraws(JointDraws&& other) noexcept;
  ~JointDraws();

  // Values × draws, for the draws from `first` up to `end`. The values go by batch, by place and then by term. `first`
  // is a multiple of kDrawsAtOnce, and how many are asked for at once changes nothing. Draws of one fit come together,
  // so only all of them are a fair sample.
  Matrix draw(int first, int end, const Context& context) const;

 private:
  class Group;

  std::uint64_t seed_;
  Index values_ = 0;
  std::vector<int> groupOf_;  // by draw, as is the next
  std::vector<int> fitOf_;
  std::vector<std::unique_ptr<const Group>> groups_;  // null where one has no draw
};

}  // namespace scvc
