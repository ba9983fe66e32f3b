#pragma once

#include <algorithm>
#include <atomic>
#include <numeric>
#include <optional>
#include <rpg/adversary/attack_monitor.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/policy/action_noise.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/env_handle.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// A request to play one time slice of an episode.
struct Slice {
  static constexpr Index steps = 32;

  Index episode;
  bool permitted;  ///< Whether the attack may corrupt it.
  Index slot;      ///< The copy of the environment that this episode has to itself until it ends.
  bool first;
  const std::atomic<bool>& cancelled;  ///< Once set, the result will not be read.
  Index pause_after = 0;  ///< If it is not 0, the record ends after so many steps, and takes the
                          ///< place of any other limit.
  bool resumes = false;   ///< Whether the record carries on from a pause, with no reset.
};

/// One episode as the learner saw it, and as it was.
struct EpisodeRecord {
  Episode episode;
  std::vector<double> true_rewards;
  std::vector<char> corrupted;
  bool attack_tried = false;
  bool failed = false;
  bool was_cut = false;    ///< Whether `max_episode_steps` ended it.
  bool is_paused = false;  ///< Whether the environment can go on from here.

  double true_return() const {
    return std::accumulate(true_rewards.begin(), true_rewards.end(), 0.0);
  }
};

/// An environment, and the episode that is under way in it. Only the end of one allocates.
template <Env E, class A>
class alignas(64) EpisodeRunner {  // a cache line to itself, as it is written at every step
 public:
  EpisodeRunner(EnvHandle<E> env, const CollectorOptions& options)
      : env_{std::move(env)},
        actions_{env_->action_space()},
        observation_size_{env_->observation_space().size()},
        options_{options} {}

  E& env() const { return *env_; }

  /// Returns the episode if it has ended.
  template <Policy P>
  std::optional<EpisodeRecord> play(P& policy, const A& attack, const Slice& slice) {
    if (slice.first) begin(policy, attack, slice);
    for (Index i = 0; i < Slice::steps && !slice.cancelled; ++i) {
      if (auto record = follow(policy, draw(policy))) return record;
    }
    return {};
  }

  // What follows are the parts of `play`, for those who choose the actions of many runners at once.

  template <class P>
  void begin(P& policy, const A& attack, const Slice& slice) {
    keeps_remainders_ = false;
    if constexpr (UsesRemainders<P> || is_controller<P>)
      keeps_remainders_ = policy.needs_remainders();
    if constexpr (is_controller<P>) policy.reset();
    episode_ = slice.episode;
    pause_after_ = slice.pause_after;
    action_rng_ = stream(options_.seed, Stream::action, episode_);
    fault_rng_ = stream(options_.seed, Stream::faults, episode_);
    monitor_.emplace(attack, slice.permitted, stream(options_.seed, Stream::attack, episode_));
    last_noise_.clear();
    observations_.clear();
    remainders_.clear();
    readings_.clear();
    seen_remainders_.resize(keeps_remainders_ ? observation_size_ : 0);
    drawn_.clear();
    rewards_.clear();
    true_rewards_.clear();
    corrupted_.clear();
    masks_.clear();
    if (slice.resumes) return show(policy, state_, "the attack's next_state");
    env_rng_ = stream(options_.seed, Stream::environment, episode_);
    real_.observation = env_->reset(env_rng_).template cast<double>();
    real_.terminated = real_.truncated = real_.failed = false;
    show(policy, real_.observation, "the observation from reset()");
  }

  /// The next action.
  template <Policy P>
  decltype(auto) draw(P& policy) {
    if constexpr (is_controller<P>) {
      return policy.draw(noise(), next_mask());
    } else if constexpr (NeuralPolicy<P>) {
      return policy.sample(seen_, seen_remainders_, noise(), next_mask());
    } else {
      if (options_.noise_correlation > 0)
        refuse("noise_correlation needs one of rpg's neural policies, or a Controller");
      if constexpr (TakesMasks<P>) {
        return policy.sample(seen_, seen_remainders_, action_rng_, next_mask());
      } else if constexpr (UsesRemainders<P>) {
        return policy.sample(seen_, seen_remainders_, action_rng_);
      } else {
        return policy.sample(seen_, action_rng_);
      }
    }
  }

  ActionNoise noise() { return {action_rng_, options_.noise_correlation, last_noise_}; }

  /// Records the mask of the next action. After a hidden end the environment is asked nothing more,
  /// and the last mask holds.
  const Mask& next_mask() {
    if (!real_.terminated) read_mask(*env_, mask_);
    masks_.insert(masks_.end(), mask_.begin(), mask_.end());
    return mask_;
  }

  /// Takes a step with that action, and returns the episode if it has ended.
  template <class P>
  std::optional<EpisodeRecord> follow(P& policy, const Vector& drawn) {
    const bool terminated = step(drawn);
    show(policy, next_state_, "the attack's next_state");
    if (terminated || real_.truncated) return end(terminated);
    if (std::ssize(rewards_) < (pause_after_ > 0 ? pause_after_ : options_.max_episode_steps))
      return {};
    EpisodeRecord record = end(/*terminated=*/false);
    if (!real_.terminated) (pause_after_ > 0 ? record.is_paused : record.was_cut) = true;
    return record;
  }

 private:
  /// Returns whether the learner is told of a fall.
  bool step(const Vector& drawn) {
    drawn_.insert(drawn_.end(), drawn.data(), drawn.data() + drawn.size());
    // An attack can hide the end of an episode. What follows is then all its own invention.
    const bool invented = real_.terminated;
    real_.reward = 0;
    if (!invented) advance(drawn);

    double reward = real_.reward;
    next_state_ = real_.observation;
    bool terminated = real_.terminated;
    const Transition<> transition{episode_, std::ssize(rewards_), state_,    drawn,
                                  reward,   next_state_,          terminated};
    const bool attacked = monitor_->visit(transition);
    const bool faulty = monitor_->inject_faults(transition, fault_rng_);
    rewards_.push_back(reward);
    true_rewards_.push_back(real_.reward);
    corrupted_.push_back(attacked || faulty || invented ? 1 : 0);
    return terminated;
  }

  void advance(const Vector& drawn) {
    actions_.to_action(drawn, action_);
    const auto& step = env_->step(std::as_const(action_), env_rng_);
    require_size("the observation from step()", step.observation.size(), observation_size_);
    real_.observation = step.observation.template cast<double>();
    real_.reward = step.reward;
    real_.terminated = step.terminated || step.failed;
    real_.truncated = step.truncated;
    real_.failed = step.failed;
  }

  template <class P>
  void show(P& policy, const Eigen::VectorXd& state, const char* source) {
    require_size(source, state.size(), observation_size_);
    state_ = state;
    if constexpr (is_controller<P>) {
      record(policy.perceive(state));
      if (!policy.has_observer()) return;
      for (const double reading : state) readings_.push_back(static_cast<float>(reading));
    } else {
      record(state);
    }
  }

  void record(const Eigen::VectorXd& observation) {
    if (keeps_remainders_) {
      split_into_floats(observation, seen_, seen_remainders_);
      remainders_.insert(remainders_.end(), seen_remainders_.begin(), seen_remainders_.end());
    } else {
      seen_ = observation.cast<float>();
    }
    observations_.insert(observations_.end(), seen_.data(), seen_.data() + seen_.size());
  }

  EpisodeRecord end(bool terminated) const {
    const Index steps = std::ssize(rewards_);
    require_size("the list of action masks", std::ssize(masks_), mask_.size() * steps);
    Masks masks(mask_.size(), mask_.size() > 0 ? steps : 0);
    std::copy(masks_.begin(), masks_.end(), masks.data());
    return {{Matrix::Map(observations_.data(), observation_size_, steps + 1),
             Matrix::Map(drawn_.data(), std::ssize(drawn_) / steps, steps),
             Eigen::VectorXd::Map(rewards_.data(), steps), terminated,
             Matrix::Map(remainders_.data(), observation_size_, keeps_remainders_ ? steps + 1 : 0),
             Matrix::Map(readings_.data(), observation_size_, readings_.empty() ? 0 : steps + 1),
             std::move(masks)},
            true_rewards_,
            corrupted_,
            monitor_->tried(),
            real_.failed};
  }

  EnvHandle<E> env_;
  ActionSpace<E> actions_;
  Index observation_size_;
  CollectorOptions options_;

  Index episode_ = 0;
  Index pause_after_ = 0;
  Rng env_rng_{0};
  Rng action_rng_{0};
  Rng fault_rng_{0};
  std::vector<double> last_noise_;
  std::optional<AttackMonitor<A, Eigen::VectorXd>> monitor_;
  Step<> real_{};
  typename ActionSpace<E>::Action action_{};
  Eigen::VectorXd state_;
  Eigen::VectorXd next_state_;
  Vector seen_;
  Vector seen_remainders_;
  bool keeps_remainders_ = false;
  Mask mask_;

  std::vector<float> observations_;
  std::vector<float> remainders_;
  std::vector<float> readings_;
  std::vector<float> drawn_;
  std::vector<bool> masks_;
  std::vector<double> rewards_;
  std::vector<double> true_rewards_;
  std::vector<char> corrupted_;
};

}  // namespace rpg::detail
