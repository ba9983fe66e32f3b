#pragma once

#include <cstdint>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/policy/mlp_policy.hpp>

namespace rpg {

/// Which episodes `evaluate` plays.
struct EvaluateOptions {
  Index episodes = 10;
  Index max_episode_steps = 10'000;  ///< An episode that lasts this long is truncated.
  bool sample = false;               ///< Draws the actions, as in training; else the likeliest.
  std::uint64_t seed = 0;

  void validate() const {
    detail::require_in("episodes", episodes, detail::limits::steps);
    detail::require_in("max_episode_steps", max_episode_steps, detail::limits::steps);
  }
};

/// The return of each of some clean episodes. No seed gives the episodes of a Collector.
template <Env E, NeuralPolicy P>
Eigen::VectorXd evaluate(E env, P policy, const EvaluateOptions& options = {}) {
  options.validate();
  const typename P::Space actions = env.action_space();
  detail::require_size("the policy's observation", policy.observation_size(),
                       env.observation_space().size());
  detail::require_size("the policy's action space", policy.action_space().size(), actions.size());

  Eigen::VectorXd returns = Eigen::VectorXd::Zero(options.episodes);
  typename P::Space::Action action{};
  for (Index episode = 0; episode < options.episodes; ++episode) {
    Rng env_rng = detail::stream(options.seed, detail::Stream::evaluation, 2 * episode);
    Rng action_rng = detail::stream(options.seed, detail::Stream::evaluation, 2 * episode + 1);
    Eigen::VectorXd observation = env.reset(env_rng);
    for (Index time = 0; time < options.max_episode_steps; ++time) {
      if (options.sample) {
        actions.to_action(policy.sample(observation.cast<float>(), action_rng), action);
      } else {
        action = policy.act(observation);
      }
      const auto& step = env.step(action, env_rng);
      returns[episode] += step.reward;
      if (step.terminated || step.truncated || step.failed) break;
      observation = step.observation;
    }
  }
  return returns;
}

}  // namespace rpg
