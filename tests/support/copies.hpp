#pragma once

#include <rpg/core/vector_env.hpp>
#include <vector>

namespace fixtures {

/// Copies of an Env with a Box of actions, as a VectorEnv.
template <class E>
struct Copies {
  std::vector<E> envs;
  bool resets_in_next_step = false;
  rpg::Index ticks = 0;
  rpg::Mask has_ended{};

  rpg::Index size() const { return std::ssize(envs); }
  rpg::Box observation_space() const { return envs[0].observation_space(); }
  rpg::Box action_space() const { return envs[0].action_space(); }

  Eigen::MatrixXd reset(rpg::Rng& rng) {
    has_ended.setZero(size());
    Eigen::MatrixXd first(observation_space().size(), size());
    for (rpg::Index i = 0; i < size(); ++i) first.col(i) = envs[i].reset(rng);
    return first;
  }

  Eigen::VectorXd reset(rpg::Index copy, rpg::Rng& rng) {
    if (resets_in_next_step) return {};
    has_ended[copy] = false;
    return envs[copy].reset(rng);
  }

  rpg::VectorStep step(const Eigen::MatrixXd& actions, rpg::Rng& rng) {
    ++ticks;
    rpg::VectorStep steps{Eigen::MatrixXd(observation_space().size(), size()),
                          Eigen::VectorXd::Zero(size()), rpg::Mask::Zero(size()),
                          rpg::Mask::Zero(size())};
    for (rpg::Index i = 0; i < size(); ++i) {
      if (has_ended[i]) {
        steps.observations.col(i) = envs[i].reset(rng);
        continue;
      }
      const auto step = envs[i].step(actions.col(i), rng);
      steps.observations.col(i) = step.observation;
      steps.rewards[i] = step.reward;
      steps.terminated[i] = step.terminated;
      steps.truncated[i] = step.truncated;
    }
    has_ended = steps.terminated || steps.truncated;
    return steps;
  }
};

}  // namespace fixtures
