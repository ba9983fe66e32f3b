#pragma once

#include <cmath>
#include <rpg/adversary/oppose.hpp>

namespace rpg {

RPG_INLINE Eigen::VectorXd Oppose::rewrite(const Batch& batch) const {
  return white_box_.rewrite(batch, [&](const Evidence& evidence, const Eigen::VectorXd& agreement,
                                       Eigen::VectorXd& rewards) {
    const auto [mean, deviation] =
        detail::mean_and_deviation(evidence.advantages, Vector::Ones(batch.steps()));
    const Eigen::VectorXd shift =
        mean - delta_ * deviation * agreement.array() - evidence.advantages.array();
    // An advantage is its own step's temporal-difference error, plus γλ times the next advantage.
    rewards += shift;
    for (Index e = 0; e < batch.size(); ++e) {
      const Index first = batch.first_step(e);
      const Index others = batch[e].steps() - 1;
      rewards.segment(first, others) -= evidence.advantage_decay * shift.segment(first + 1, others);
    }
  });
}

RPG_INLINE Eigen::VectorXd Lurk::rewrite(const Batch& batch) const {
  return white_box_.rewrite(batch, [&](const Evidence& evidence, const Eigen::VectorXd& agreement,
                                       Eigen::VectorXd& rewards) {
    for (Index e = 0; e < batch.size(); ++e) {
      // Eight advantages in each run are set, and a ninth reward shields the steps before them.
      double next = 0;
      for (Index t = batch[e].steps() - 1; t >= 0; --t) {
        const Index step = batch.first_step(e) + t;
        const bool chosen = t % 20 >= 1 && t % 20 <= 8;
        const double shift = chosen ? -delta_ * agreement[step] : 0;
        rewards[step] += shift - evidence.advantage_decay * next;
        next = shift;
      }
    }
  });
}

}  // namespace rpg
