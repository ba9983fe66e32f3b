#pragma once

#include <concepts>
#include <cstdint>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/sampling/env_handle.hpp>
#include <utility>

namespace rpg {

/// Which episodes `evaluate` plays.
struct EvaluateOptions {
  Index episodes = 10;
  Index max_episode_steps = 10'000;  ///< An episode that lasts this long is truncated.
  /// Whether the actions are sampled, as in training. Otherwise they are the most likely ones.
  bool sample = false;
  std::uint64_t seed = 0;

  void validate() const {
    detail::require_in("episodes", episodes, detail::limits::steps);
    detail::require_in("max_episode_steps", max_episode_steps, detail::limits::steps);
  }
};

namespace detail {

template <Env E, NeuralPolicy P>
Eigen::VectorXd play_clean_episodes(E& env, P& policy, const EvaluateOptions& options) {
  options.validate();
  const typename P::Space actions = env.action_space();
  require_size("the policy's observation", policy.observation_size(),
               env.observation_space().size());
  require_size("the policy's action space", policy.action_space().size(), actions.size());

  Eigen::VectorXd returns = Eigen::VectorXd::Zero(options.episodes);
  typename P::Space::Action action{};
  Vector rounded;
  Vector remainders;
  for (Index episode = 0; episode < options.episodes; ++episode) {
    Rng env_rng = stream(options.seed, Stream::evaluation, 2 * episode);
    Rng action_rng = stream(options.seed, Stream::evaluation, 2 * episode + 1);
    Eigen::VectorXd observation = env.reset(env_rng).template cast<double>();
    for (Index time = 0; time < options.max_episode_steps; ++time) {
      if (options.sample) {
        split_into_floats(observation, rounded, remainders);
        actions.to_action(policy.sample(rounded, remainders, action_rng), action);
      } else {
        action = policy.act(observation);
      }
      const auto& step = env.step(action, env_rng);
      returns[episode] += step.reward;
      if (step.terminated || step.truncated || step.failed) break;
      observation = step.observation.template cast<double>();
    }
  }
  return returns;
}

}  // namespace detail

/// The return of each of some clean episodes. No seed gives the episodes of a Collector.
template <Env E, NeuralPolicy P>
requires std::copy_constructible<E> Eigen::VectorXd evaluate(E env, P policy,
                                                             const EvaluateOptions& options = {}) {
  return detail::play_clean_episodes(env, policy, options);
}

/// Evaluates on a device, which is given in any way that a Collector takes it.
template <class Source, NeuralPolicy P, class E = detail::DeviceOf<Source>>
Eigen::VectorXd evaluate(Source&& source, P policy, const EvaluateOptions& options = {}) {
  auto devices = detail::devices_from<E>(std::forward<Source>(source), 1);
  return detail::play_clean_episodes(*devices.front(), policy, options);
}

}  // namespace rpg
