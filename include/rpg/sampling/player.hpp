#pragma once

#include <cstdint>
#include <rpg/adversary/intruder.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/schedule.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// One episode as the learner saw it, and as it was.
struct Played {
  Episode episode;
  std::vector<double> true_rewards;
  std::vector<bool> corrupted;
  bool attack_tried = false;
  bool failed = false;

  Index size() const { return episode.steps(); }
};

/// One thread's environment, and its buffers for playing episodes there.
template <Env E>
class alignas(64) Player {  // a cache line to itself, as it is written at every step
 public:
  Player(E env, std::uint64_t seed, Index max_steps)
      : env_{std::move(env)},
        actions_{env_.action_space()},
        observation_size_{env_.observation_space().size()},
        seed_{seed},
        max_steps_{max_steps} {}

  template <Policy P, class A>
  Played play(P& policy, const A& attack, const Ticket& ticket) {
    Rng env_rng = stream(seed_, Stream::environment, ticket.episode);
    Rng action_rng = stream(seed_, Stream::action, ticket.episode);
    Intruder<A, Eigen::VectorXd> intruder{attack, ticket.permitted,
                                          stream(seed_, Stream::attack, ticket.episode)};
    observation_log_.clear();
    action_log_.clear();
    reward_log_.clear();

    Played played;
    Step<> real{env_.reset(env_rng)};
    show(real.observation, "the observation from reset()");
    bool terminated = false;
    for (Index time = 0; time < max_steps_ && !terminated && !real.truncated; ++time) {
      if (ticket.cancelled) return {};
      const Vector& drawn = policy.sample(seen_, action_rng);
      action_log_.insert(action_log_.end(), drawn.begin(), drawn.end());
      // An attack can hide the end of an episode. What follows is then all its own invention.
      const bool invented = real.terminated;
      real.reward = 0;
      if (!invented) advance(drawn, env_rng, real);

      double reward = real.reward;
      next_state_ = real.observation;
      terminated = real.terminated;
      const bool changed = intruder.visit(
          Transition<>{ticket.episode, time, state_, drawn, reward, next_state_, terminated});

      show(next_state_, "the attack's next_state");
      reward_log_.push_back(reward);
      played.true_rewards.push_back(real.reward);
      played.corrupted.push_back(changed || invented);
    }
    played.episode = logged_episode(terminated);
    played.attack_tried = intruder.tried();
    played.failed = real.failed;
    return played;
  }

 private:
  void advance(const Vector& drawn, Rng& rng, Step<>& real) {
    actions_.to_action(drawn, action_);
    const auto& step = env_.step(std::as_const(action_), rng);
    require_size("the observation from step()", step.observation.size(), observation_size_);
    real.observation = step.observation;
    real.reward = step.reward;
    real.terminated = step.terminated || step.failed;
    real.truncated = step.truncated;
    real.failed = step.failed;
  }

  void show(const Eigen::VectorXd& state, const char* source) {
    require_size(source, state.size(), observation_size_);
    state_ = state;
    seen_ = state.cast<float>();
    observation_log_.insert(observation_log_.end(), seen_.data(), seen_.data() + seen_.size());
  }

  Episode logged_episode(bool terminated) const {
    const Index steps = std::ssize(reward_log_);
    return {Matrix::Map(observation_log_.data(), observation_size_, steps + 1),
            Matrix::Map(action_log_.data(), std::ssize(action_log_) / steps, steps),
            Eigen::VectorXd::Map(reward_log_.data(), steps), terminated};
  }

  E env_;
  ActionSpace<E> actions_;
  Index observation_size_;
  std::uint64_t seed_;
  Index max_steps_;

  typename ActionSpace<E>::Action action_{};
  Eigen::VectorXd state_;
  Eigen::VectorXd next_state_;
  Vector seen_;
  std::vector<float> observation_log_;
  std::vector<float> action_log_;
  std::vector<double> reward_log_;
};

}  // namespace rpg::detail
