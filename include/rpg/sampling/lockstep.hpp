#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/vector_env.hpp>
#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/lockstep_schedule.hpp>
#include <utility>
#include <vector>

namespace rpg::detail {

/// One copy of a VectorEnv, as an Env for an EpisodeRunner. It repeats what that copy has answered.
template <class Space>
struct Lane {
  Box observations;
  Space actions;
  Step<> latest{};
  Mask mask{};

  const Box& observation_space() const { return observations; }
  const Space& action_space() const { return actions; }
  const Eigen::VectorXd& reset(Rng& /*rng*/) const { return latest.observation; }
  const Step<>& step(const typename Space::Action& /*action*/, Rng& /*rng*/) const {
    return latest;
  }
  const Mask& action_masks() const { return mask; }
};

/// Plays all copies of a VectorEnv, one step at a time. It borrows the environment.
template <VectorEnv E, class A>
class Lockstep {
 public:
  Lockstep(E& env, const CollectorOptions& options)
      : env_{&env},
        seed_{options.seed},
        schedule_{env.size(), options},
        runners_(
            env.size(),
            {EnvHandle<Copy>::copy_of({env.observation_space(), env.action_space()}), options}),
        awaits_reset_(env.size()) {}

  const E& env() const { return *env_; }
  LockstepSchedule& schedule() { return schedule_; }
  const LockstepSchedule& schedule() const { return schedule_; }

  /// Plays until the goal is met, and records the episodes in `budget`.
  template <class Team>
  std::vector<EpisodeRecord> play(Team& team, const A& attack, Budget& budget,
                                  LockstepSchedule::Goal goal) {
    rng_ = stream(seed_, Stream::environment, budget.episodes());
    const bool resumes = schedule_.is_paused();
    schedule_.start(budget, goal);
    const auto begin = [&](Index i, bool goes_on) {
      runners_[i].begin(team.member(i), attack, schedule_.begin_record(i, goes_on));
    };
    if (!resumes) awaits_reset_.assign(awaits_reset_.size(), false);
    for (Index i = 0; resumes && i < size(); ++i) {
      if (!awaits_reset_[i]) begin(i, true);
    }
    while (schedule_.is_waiting() || !schedule_.is_full()) {
      if (!schedule_.is_waiting() && std::ranges::count(awaits_reset_, true) == 0) {
        reset_all();
        for (Index i = 0; i < size(); ++i) begin(i, false);
      }
      step_all(team);
      for (Index i = 0; i < size(); ++i) follow(i, team, begin);
    }
    return schedule_.finish(budget);
  }

 private:
  using Copy = Lane<ActionSpace<E>>;

  Index size() const { return std::ssize(runners_); }
  Copy& lane(Index i) const { return runners_[i].env(); }

  void reset_all() {
    const Eigen::MatrixXd observations = env_->reset(rng_);
    require_size("the list of observations from reset()", observations.cols(), size());
    for (Index i = 0; i < size(); ++i) lane(i).latest.observation = observations.col(i);
    schedule_.forget_episodes();
  }

  /// A copy that resets itself in this step is given its last action again.
  template <class Team>
  void step_all(Team& team) {
    playing_.clear();
    for (Index i = 0; i < size(); ++i) {
      if (!awaits_reset_[i]) playing_.push_back(i);
    }
    read_masks();
    if (!playing_.empty()) team.choose(playing_, runners_);
    for (const Index i : playing_) {
      lane(i).actions.to_action(team.drawn(i), action_);
      if constexpr (std::same_as<ActionSpace<E>, Discrete>) {
        actions_.resize(1, size());
        actions_(i) = action_;
      } else {
        actions_.resize(action_.size(), size());
        actions_.col(i) = action_;
      }
      schedule_.count_step(i);
    }
    distribute(env_->step(std::as_const(actions_), rng_));
  }

  void read_masks() {
    if constexpr (!std::same_as<ActionSpace<E>, Box> && requires { env_->action_masks(); }) {
      const Masks& masks = env_->action_masks();
      if (masks.size() == 0) return;
      require_size("the list of action masks", masks.cols(), size());
      for (Index i = 0; i < size(); ++i) lane(i).mask = masks.col(i);
    }
  }

  void distribute(const VectorStep& steps) {
    require_size("the list of observations from step()", steps.observations.cols(), size());
    require_size("the list of rewards from step()", steps.rewards.size(), size());
    for (const Mask* flags : {&steps.terminated, &steps.truncated, &steps.failed}) {
      if (flags->size() > 0) require_size("a list of flags from step()", flags->size(), size());
    }
    for (Index i = 0; i < size(); ++i) {
      const auto is_set = [&](const Mask& flags) { return flags.size() > 0 && flags[i]; };
      Step<>& step = lane(i).latest;
      step.observation = steps.observations.col(i);
      step.reward = steps.rewards[i];
      step.terminated = is_set(steps.terminated);
      step.truncated = is_set(steps.truncated);
      step.failed = is_set(steps.failed);
    }
  }

  /// Records the step of one copy, and begins its next record if that has ended.
  template <class Team, class Begin>
  void follow(Index i, Team& team, const Begin& begin) {
    if (awaits_reset_[i]) {
      awaits_reset_[i] = false;
      return begin(i, false);
    }
    Step<>& step = lane(i).latest;
    const bool has_ended = step.terminated || step.truncated || step.failed;
    std::optional<EpisodeRecord> record = runners_[i].follow(team.member(i), team.drawn(i));
    while (has_ended && !record) {  // An attack has hidden the end, and invents what follows.
      team.choose({&i, 1}, runners_);
      schedule_.count_step(i);
      record = runners_[i].follow(team.member(i), team.drawn(i));
    }
    if (!record) return;
    const bool is_paused = record->is_paused;
    schedule_.end_record(i, std::move(*record));
    if (!has_ended) return begin(i, is_paused);

    schedule_.end_episode(i);
    step.observation.resize(0);
    if constexpr (requires { env_->reset(i, rng_); })
      step.observation = env_->reset(i, rng_).template cast<double>();
    awaits_reset_[i] = step.observation.size() == 0;
    if (!awaits_reset_[i]) begin(i, false);
  }

  E* env_;
  std::uint64_t seed_;
  LockstepSchedule schedule_;
  std::vector<EpisodeRunner<Copy, A>> runners_;
  std::vector<bool> awaits_reset_;  // Whether a copy's next step is its reset.
  Rng rng_{0};

  std::vector<Index> playing_;
  typename ActionSpace<E>::Action action_{};
  VectorActions<E> actions_;
};

}  // namespace rpg::detail
