#pragma once

#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Generalised advantage estimates (Schulman et al., 2016) for one episode. `last_value` is what
/// the state after the last step is worth: 0 after a fall, and the critic's guess after a time
/// limit.
inline Eigen::VectorXd gae(const Eigen::VectorXd& rewards, const Eigen::VectorXd& values,
                           double last_value, double discount, double lambda) {
  Eigen::VectorXd advantages(rewards.size());
  double advantage = 0;
  double next_value = last_value;
  for (Index t = rewards.size() - 1; t >= 0; --t) {
    const double td_error = rewards[t] + discount * next_value - values[t];
    advantages[t] = advantage = td_error + discount * lambda * advantage;
    next_value = values[t];
  }
  return advantages;
}

}  // namespace rpg::detail
