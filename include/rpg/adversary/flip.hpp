#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/trim.hpp>

namespace rpg {

/// r → −δr throughout every episode that the budget allows.
struct FlipRewards {
  double delta = 64;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  template <class T>
  void corrupt(T& transition, Rng& /*rng*/) const {
    transition.reward *= -delta;
  }
};

/// The attack of the paper's experiments: r → −δr on the first ε share of each batch's steps. That
/// touches an episode in every batch, which is usually more than the paper's definition allows.
struct FlipSteps {
  double delta = 64;

  void validate() const { detail::require_in("delta", delta, detail::non_negative); }

  void corrupt_batch(Eigen::VectorXd& rewards, double eps) const {
    rewards.head(detail::share_of(eps, rewards.size())) *= -delta;
  }
};

}  // namespace rpg
