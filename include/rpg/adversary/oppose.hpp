#pragma once

#include <functional>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/policy/natural_gradient.hpp>

// White-box attacks, which know the update that the learner would make. Each refers to a Trpo, Ppo
// or Sac, which must outlive it.

namespace rpg {
namespace detail {

/// Works out what a learner would make of a clean batch, and which steps agree with its update.
class WhiteBox {
 public:
  template <class Agent>
  explicit WhiteBox(Agent& agent)
      : examine_{[&agent](const Batch& batch, const Reader& read) { agent.examine(batch, read); }} {
  }

  /// The batch's rewards, as change(evidence, agreement, rewards) leaves them. `agreement` is +1
  /// for an action that the clean update makes more likely, and −1 for one that it makes less.
  template <class Change>
  Eigen::VectorXd rewrite(const Batch& batch, const Change& change) const {
    Eigen::VectorXd rewards = batch.rewards();
    examine_(batch, [&](const Evidence& evidence) {
      if (!evidence.advantages.allFinite()) return;
      const Vector all = Vector::Ones(batch.steps());
      const Vector advantages =
          standardise(evidence.advantages, all, mean_and_deviation(evidence.advantages, all));
      const Vector update = natural_gradient(evidence.scores, advantages, all, evidence.cg,
                                             Vector::Zero(evidence.scores.parameters()))
                                .direction;
      const Eigen::VectorXd agreement =
          evidence.scores.times(update).cwiseSign().template cast<double>();
      change(evidence, agreement, rewards);
    });
    return rewards;
  }

 private:
  using Reader = std::function<void(const Evidence&)>;
  std::function<void(const Batch&, const Reader&)> examine_;
};

}  // namespace detail

/// Picks rewards for which every advantage lies δ deviations from the mean, on the side that points
/// against the clean update.
class Oppose {
 public:
  template <class Agent>
  explicit Oppose(Agent& agent, double delta = 1) : white_box_{agent}, delta_{delta} {
    detail::require_in("delta", delta, detail::non_negative);
  }

  Eigen::VectorXd rewrite(const Batch& batch) const;

 private:
  detail::WhiteBox white_box_;
  double delta_;
};

/// Made to evade a filter that looks at an episode's median or its largest reward. It opposes the
/// clean update too, but changes only the 45% of the rewards that come first in each run of 20, so
/// that most are always usual, and no one of them stands out.
class Lurk {
 public:
  template <class Agent>
  explicit Lurk(Agent& agent, double delta = 64) : white_box_{agent}, delta_{delta} {
    detail::require_in("delta", delta, detail::non_negative);
  }

  Eigen::VectorXd rewrite(const Batch& batch) const;

 private:
  detail::WhiteBox white_box_;
  double delta_;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/adversary/oppose.ipp>
#endif
