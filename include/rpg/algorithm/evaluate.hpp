#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/vector_env.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/env_handle.hpp>
#include <rpg/sampling/lockstep.hpp>
#include <rpg/sampling/team.hpp>
#include <utility>

namespace rpg {

/// Which episodes `evaluate` plays.
struct EvaluateOptions {
  Index episodes = 10;
  Index max_episode_steps = 10'000;  ///< An episode that lasts this long is truncated.
  /// Whether the actions are sampled, as in training. Otherwise they are the most likely ones.
  bool sample = false;
  std::uint64_t seed = 0;
  /// If it is set, it is called for each episode that `max_episode_steps` cuts short.
  std::function<void()> on_cut{};

  void validate() const {
    detail::require_in("episodes", episodes, detail::limits::steps);
    detail::require_in("max_episode_steps", max_episode_steps, detail::limits::steps);
  }
};

namespace detail {

template <class P>
concept Scored = NeuralPolicy<P> || is_controller<P>;

struct NoFault {
  void inject_fault(Transition<>& /*step*/, Rng& /*rng*/) const {}
};

/// Gives the next action, and also the form in which an Episode would store it.
template <Scored P>
class Chooser {
 public:
  using Action = typename P::Space::Action;

  Chooser(P& policy, typename P::Space space) : policy_{policy}, space_{std::move(space)} {}

  const Action& likeliest(const Eigen::VectorXd& reading, const Mask& mask) {
    action_ = policy_.act(reading, mask);
    if constexpr (std::same_as<Action, int>) {
      drawn_.setConstant(1, static_cast<float>(action_));
    } else {
      drawn_ = action_.template cast<float>();
    }
    return action_;
  }

  const Action& sampled(const Eigen::VectorXd& reading, const Mask& mask, Rng& rng) {
    if constexpr (is_controller<P>) {
      policy_.perceive(reading);
      drawn_ = policy_.draw(rng, mask);
    } else {
      split_into_floats(reading, rounded_, remainders_);
      drawn_ = policy_.sample(rounded_, remainders_, rng, mask);
    }
    space_.to_action(drawn_, action_);
    return action_;
  }

  const Vector& drawn() const { return drawn_; }

 private:
  P& policy_;
  typename P::Space space_;
  Action action_{};
  Vector drawn_;
  Vector rounded_;
  Vector remainders_;
};

template <class E, Scored P>
void check_evaluation(const E& env, const P& policy, const EvaluateOptions& options) {
  options.validate();
  if constexpr (NeuralPolicy<P>) {
    if (policy.history() > 0) refuse("a policy with a history is evaluated as a Controller");
  }
  require_size("the policy's observation", policy.observation_size(),
               env.observation_space().size());
  require_size("the policy's action space", policy.action_space().size(),
               env.action_space().size());
}

template <Env E, Scored P, StepFault F>
Eigen::VectorXd play_episodes(E& env, P& policy, const F& faults, const EvaluateOptions& options) {
  check_evaluation(env, policy, options);
  Eigen::VectorXd returns = Eigen::VectorXd::Zero(options.episodes);
  Chooser<P> choose{policy, env.action_space()};
  for (Index episode = 0; episode < options.episodes; ++episode) {
    Rng env_rng = stream(options.seed, Stream::evaluation, 2 * episode);
    Rng action_rng = stream(options.seed, Stream::evaluation, 2 * episode + 1);
    Rng fault_rng = stream(options.seed, Stream::evaluation_faults, episode);
    F fault = validated(faults);
    if constexpr (is_controller<P>) policy.reset();
    Eigen::VectorXd reading = env.reset(env_rng).template cast<double>();
    Eigen::VectorXd next;
    Mask mask;
    Index time = 0;
    for (; time < options.max_episode_steps; ++time) {
      read_mask(env, mask);
      const auto& step = env.step(options.sample ? choose.sampled(reading, mask, action_rng)
                                                 : choose.likeliest(reading, mask),
                                  env_rng);
      returns[episode] += step.reward;
      if (step.terminated || step.truncated || step.failed) break;
      next = step.observation.template cast<double>();
      require_size("the observation from step()", next.size(), reading.size());
      double reward = step.reward;
      bool ends = false;
      Transition<> transition{episode, time, reading, choose.drawn(), reward, next, ends};
      fault.inject_fault(transition, fault_rng);
      if (ends) break;
      reading.swap(next);
    }
    if (time == options.max_episode_steps && options.on_cut) options.on_cut();
  }
  return returns;
}

}  // namespace detail

/// The true return of each of some episodes, in which a policy or a Controller acts on faulty
/// readings. No seed gives the episodes of a Collector.
template <Env E, detail::Scored P, StepFault F>
requires std::copy_constructible<E> Eigen::VectorXd evaluate(E env, P policy, const F& faults,
                                                             const EvaluateOptions& options = {}) {
  return detail::play_episodes(env, policy, faults, options);
}

/// Evaluates on a device, which is given in any way that a Collector takes it.
template <class Source, detail::Scored P, StepFault F, class E = detail::DeviceOf<Source>>
Eigen::VectorXd evaluate(Source&& source, P policy, const F& faults,
                         const EvaluateOptions& options = {}) {
  auto devices = detail::devices_from<E>(std::forward<Source>(source), 1);
  return detail::play_episodes(*devices.front(), policy, faults, options);
}

/// Evaluates in the copies of a VectorEnv. The episodes are the first ones to begin, so short ones
/// are not favoured.
template <VectorEnv E, detail::Scored P, StepFault F>
Eigen::VectorXd evaluate(E& env, const P& policy, const F& faults,
                         const EvaluateOptions& options = {}) {
  detail::check_evaluation(env, policy, options);
  detail::Lockstep<E, F> copies{
      env,
      {.max_episode_steps = options.max_episode_steps,
       .seed = detail::stream(options.seed, detail::Stream::evaluation)()}};
  detail::Team<P> team{policy, env.size(), !options.sample};
  Budget budget;
  Eigen::VectorXd returns(options.episodes);
  Index episode = 0;
  for (const detail::EpisodeRecord& record :
       copies.play(team, detail::validated(faults), budget, {.episodes = options.episodes})) {
    returns[episode++] = record.true_return();
    if (record.was_cut && options.on_cut) options.on_cut();
  }
  return returns;
}

/// The return of each of some clean episodes.
template <Env E, detail::Scored P>
requires std::copy_constructible<E> Eigen::VectorXd evaluate(E env, P policy,
                                                             const EvaluateOptions& options = {}) {
  return detail::play_episodes(env, policy, detail::NoFault{}, options);
}

/// The same on a device.
template <class Source, detail::Scored P, class E = detail::DeviceOf<Source>>
Eigen::VectorXd evaluate(Source&& source, P policy, const EvaluateOptions& options = {}) {
  return evaluate(std::forward<Source>(source), std::move(policy), detail::NoFault{}, options);
}

/// The same in a VectorEnv.
template <VectorEnv E, detail::Scored P>
Eigen::VectorXd evaluate(E& env, const P& policy, const EvaluateOptions& options = {}) {
  return evaluate(env, policy, detail::NoFault{}, options);
}

}  // namespace rpg
