#pragma once

#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/observer/controller.hpp>
#include <rpg/observer/perception.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/policy.hpp>
#include <span>
#include <vector>

namespace rpg::detail {

/// One policy that acts in many episodes at once. Each has a member, which its EpisodeRunner tells
/// what it sees. For a user's own policy, a member is a copy of it.
template <class P>
class Team {
 public:
  Team(const P& policy, Index size) : members_(size, policy), drawn_(size) {}

  P& member(Index i) { return members_[i]; }

  /// Finds the next action of each of some members.
  template <class Runner>
  void choose(std::span<const Index> members, std::vector<Runner>& runners) {
    for (const Index i : members) drawn_[i] = runners[i].draw(members_[i]);
  }

  const Vector& drawn(Index i) const { return drawn_[i]; }

 private:
  std::vector<P> members_;
  std::vector<Vector> drawn_;
};

/// A Controller without its policy.
struct Senses : Perception {
  bool policy_needs_remainders;

  bool needs_remainders() const { return policy_needs_remainders; }
};

template <>
inline constexpr bool is_controller<Senses> = true;

/// The members share one network, through which all their inputs go as the columns of one matrix.
template <NeuralPolicy P>
class Team<Controller<P>> {
 public:
  Team(const Controller<P>& controller, Index size, bool takes_likeliest = false)
      : policy_{controller.policy()},
        members_(size, {controller.perception(), controller.needs_remainders()}),
        drawn_(size),
        takes_likeliest_{takes_likeliest} {}

  Senses& member(Index i) { return members_[i]; }

  template <class Runner>
  void choose(std::span<const Index> members, std::vector<Runner>& runners) {
    const Index count = std::ssize(members);
    inputs_.resize(policy_.observation_size(), count);
    remainders_.resizeLike(inputs_);
    for (Index column = 0; column < count; ++column) {
      split_into_floats(members_[members[column]].input(), input_, remainder_);
      inputs_.col(column) = input_;
      remainders_.col(column) = remainder_;
      const Mask& mask = runners[members[column]].next_mask();
      masks_.resize(mask.size(), count);
      masks_.col(column) = mask;
    }
    const Inference inference = policy_.inference();
    if (takes_likeliest_ && inference.needs_mask && masks_.size() == 0)
      refuse("this policy has learnt with action masks, but the environment has none");
    const Matrix& outputs = inference.outputs(inputs_, remainders_, masks_, buffers_);
    const VectorView own = inference.network.rest_of(inference.parameters);
    for (Index column = 0; column < count; ++column) {
      const Index i = members[column];
      if (takes_likeliest_) {
        inference.readout.apply(outputs.col(column), drawn_[i]);
      } else {
        policy_.distribution().sample(outputs.col(column), own, runners[i].noise(), drawn_[i]);
      }
      members_[i].drew(drawn_[i]);
    }
  }

  const Vector& drawn(Index i) const { return drawn_[i]; }

 private:
  P policy_;
  std::vector<Senses> members_;
  std::vector<Vector> drawn_;
  bool takes_likeliest_;

  Vector input_;
  Vector remainder_;
  Matrix inputs_;
  Matrix remainders_;
  Masks masks_;
  Inference::Buffers buffers_;
};

template <NeuralPolicy P>
class Team<P> : public Team<Controller<P>> {
 public:
  Team(const P& policy, Index size, bool takes_likeliest = false)
      : Team<Controller<P>>{Controller{policy}, size, takes_likeliest} {
    if (policy.history() > 0)
      refuse("this policy has a history, so it acts as a Controller and learns in Observed");
  }
};

}  // namespace rpg::detail
