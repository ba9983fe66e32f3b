#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/action_effects.hpp>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Cholesky>

namespace rpg::detail {

inline Eigen::VectorXd applied_action(const Episode& episode, Index t, const Box& actions) {
  return episode.actions.col(t).cast<double>().cwiseMax(actions.low()).cwiseMin(actions.high());
}

RPG_INLINE bool reward_is_cost_of_effort(const Batch& batch, const Box& actions) {
  const Index size = actions.size();
  constexpr Index most_actions = 100;  // The time grows as the square of their number.
  if (size > most_actions || batch.steps() < 20 * size || batch.steps() < 2 * batch.size())
    return false;
  Eigen::MatrixXd rows(size + 1, batch.steps());  // the squared actions, and the reward
  Index count = 0;
  for (const Episode& episode : batch) {
    for (Index t = 0; t < episode.steps(); ++t) {
      rows.col(count) << applied_action(episode, t, actions).cwiseAbs2(), episode.rewards[t];
      count += rows.col(count).allFinite() ? 1 : 0;
    }
  }
  if (count < 20 * size) return false;
  rows.conservativeResize(size + 1, count);
  rows.colwise() -= Eigen::VectorXd{rows.rowwise().mean()};
  const Eigen::MatrixXd products = rows * rows.transpose();
  const Eigen::VectorXd with_reward = products.col(size).head(size);
  const Eigen::VectorXd slopes =
      Eigen::LDLT<Eigen::MatrixXd>{products.topLeftCorner(size, size)}.solve(with_reward);
  const double explained = (slopes.array() < 0).select(slopes.cwiseProduct(with_reward), 0).sum();
  return explained > 0.99 * products(size, size);
}

RPG_INLINE void Saturation::add(const Batch& batch) {
  for (const Episode& episode : batch) {
    for (Index t = 0; t < episode.steps() && !is_ready(); ++t) {
      Step step{applied_action(episode, t, actions_),
                (episode.observations.col(t + 1) - episode.observations.col(t)).cast<double>()};
      if (step.action.allFinite() && step.change.allFinite()) steps_.push_back(std::move(step));
    }
  }
}

RPG_INLINE std::optional<Index> Saturation::saturated_action() const {
  const Index count = std::ssize(steps_);
  Eigen::MatrixXd changes(steps_.front().change.size(), count);
  for (Index t = 0; t < count; ++t) changes.col(t) = steps_[t].change;
  changes.colwise() -= Eigen::VectorXd{changes.rowwise().mean()};
  const Eigen::ArrayXd total = changes.rowwise().squaredNorm();

  for (Index i = 0; i < actions_.size(); ++i) {
    const double centre = actions_.low()[i] / 2 + actions_.high()[i] / 2;
    const double radius = actions_.high()[i] / 2 - actions_.low()[i] / 2;
    Eigen::VectorXd whole(count);
    for (Index t = 0; t < count; ++t) whole[t] = (steps_[t].action[i] - centre) / radius;
    Eigen::VectorXd inner = whole.cwiseMax(-0.1).cwiseMin(0.1);
    // Noise that seldom leaves the middle shows nothing of the rest, and suits such an action.
    if (!whole.allFinite() || 2 * (inner.array() == whole.array()).count() > count) continue;
    inner.array() -= inner.mean();
    inner.normalize();
    Eigen::VectorXd outer = whole.array() - whole.mean();
    outer -= inner.dot(outer) * inner;
    outer.normalize();

    // The shares of each reading's variance that the two parts explain. For an effect that is
    // linear over the whole range, the second is about a third of the first.
    const Eigen::ArrayXd by_inner = (changes * inner).array().square() / total.max(1e-300);
    const Eigen::ArrayXd by_outer = (changes * outer).array().square() / total.max(1e-300);
    if (by_inner.maxCoeff() > 0.2 && by_outer.maxCoeff() < 0.04 * by_inner.maxCoeff()) return i;
  }
  return std::nullopt;
}

}  // namespace rpg::detail
