#pragma once

#include <rpg/algorithm/gae.hpp>

namespace rpg::detail {

RPG_INLINE Eigen::VectorXd gae(const Eigen::VectorXd& rewards, const Eigen::VectorXd& values,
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
