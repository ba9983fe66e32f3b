#pragma once

#include <concepts>
#include <cstdint>
#include <numeric>
#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/limits.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/batch_attack.hpp>
#include <rpg/sampling/device_schedule.hpp>
#include <rpg/sampling/env_handle.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/schedule.hpp>
#include <rpg/sampling/truth.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// Whatever can run a policy and hand back a batch with its truth.
template <class C, class P>
concept RolloutSource = requires(C collector, const P& policy) {
  { collector.collect(policy) } -> std::same_as<Rollout>;
};

/// The size of a batch, and how it is played.
struct CollectorOptions {
  Index batch_steps = 4000;          ///< A batch is the fewest whole episodes with this many steps.
  Index max_episode_steps = 10'000;  ///< An episode that lasts this long is truncated.
  std::uint64_t seed = 0;            ///< For the environment, the actions and the attack.
  Index threads = 0;                 ///< 0 means one for each core. It never changes the result.

  void validate() const {
    detail::require_in("batch_steps", batch_steps, detail::limits::steps);
    detail::require_in("max_episode_steps", max_episode_steps, detail::limits::steps);
  }
};

/// Runs a policy in an environment, with an adversary in between.
///
/// An environment that can be copied is taken to be a simulator. It is played in several copies,
/// and some episodes are begun on a guess and dropped. Any other is taken to be a real device, and
/// every step that it takes is in a batch.
template <Env E, Attack A = NoAttack>
class Collector {
 public:
  Collector(const E& env, Adversary<A> adversary,
            const CollectorOptions& options = {}) requires std::copy_constructible<E>
      : Collector{env, std::move(adversary), options, 0} {}

  /// With no adversary.
  explicit Collector(const E& env,
                     const CollectorOptions& options = {}) requires std::copy_constructible<E>
      : Collector{env, Adversary<A>{}, options} {}

  /// For a device, given in one of these ways:
  /// - as a variable, or as `std::ref(env)` if it could be copied, which must outlive the
  /// collector;
  /// - as `std::move(env)`;
  /// - as a function that makes one. It is called here, once for each thread.
  ///
  /// A single device plays on the calling thread.
  template <detail::SourceOf<E> Source>
  Collector(Source&& source, Adversary<A> adversary, const CollectorOptions& options = {})
      : adversary_{std::move(adversary)},
        batch_steps_{detail::validated(options).batch_steps},
        cast_{detail::device_count<Source>(options.threads)},
        pool_{cast_.threads} {
    for (auto& device : detail::devices_from<E>(std::forward<Source>(source), cast_.threads))
      players_.emplace_back(std::move(device), options.seed, options.max_episode_steps);
    if (detail::MakesEnv<Source>) rounds_.emplace();
  }

  template <detail::SourceOf<E> Source>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): a Collector is not a SourceOf<E>
  explicit Collector(Source&& source, const CollectorOptions& options = {})
      : Collector{std::forward<Source>(source), Adversary<A>{}, options} {}

  /// The environment's spaces, for a policy to be built from.
  Box observation_space() const { return players_.front().env().observation_space(); }
  ActionSpace<E> action_space() const { return players_.front().env().action_space(); }

  /// The next batch. An exception from the environment, policy or attack reaches the caller as it
  /// was thrown, and the batch then does not count.
  template <Policy P>
  Rollout collect(const P& policy) {
    return collect(policy, {});
  }

  const Adversary<A>& adversary() const { return adversary_; }

  /// An episode's random streams follow from the seed and its number, so the budget's count of
  /// episodes restores them too.
  void serialize(Archive& archive) {
    archive("collector.budget", adversary_.budget());
    if (archive.restoring()) steps_ = 0;
    if (archive.has("collector.steps")) archive.count("collector.steps", steps_);
    if (rounds_ && archive.restoring()) rounds_.emplace();
    if (rounds_ && archive.has("collector.rounds")) archive("collector.rounds", *rounds_);
  }

 protected:
  Collector(const E& env, Adversary<A> adversary, const CollectorOptions& options, Index guests)
      : adversary_{std::move(adversary)},
        batch_steps_{detail::validated(options).batch_steps},
        cast_{detail::ThreadPool{options.threads}.size(), guests},
        pool_{cast_.threads + guests},
        players_(cast_.seats(),
                 {detail::EnvHandle<E>::copy_of(env), options.seed, options.max_episode_steps}) {}

  /// `ask_guest` gets the guests' turns, with their seats counted from 0.
  template <Policy P>
  Rollout collect(const P& policy, const detail::PlayTurn& ask_guest) {
    std::vector<std::optional<P>> policies(cast_.seats());
    Budget budget = adversary_.budget();
    const detail::PlayTurn play_turn = [&](detail::Turn turn) {
      if (turn.seat >= cast_.seats()) {
        turn.seat -= cast_.seats();
        return ask_guest(turn);
      }
      // Copied on its own thread, so that two threads' buffers are not neighbours in memory.
      if (!policies[turn.seat]) policies[turn.seat].emplace(policy);
      return play(*policies[turn.seat], turn);
    };
    auto played = rounds_ ? rounds_->play(pool_, budget, batch_steps_, play_turn)
                          : detail::play_in_order(pool_, cast_, budget, batch_steps_, play_turn);
    if constexpr (HindsightAttack<A> || RecordAttack<A>)
      detail::attack_in_hindsight(adversary_, steps_, played, budget);
    Rollout rollout = assemble(std::move(played));
    adversary_.budget() = budget;
    steps_ += rollout.batch.steps();
    cast_.usual_length = rollout.batch.steps() / rollout.batch.size();
    return rollout;
  }

  template <Policy P>
  std::optional<detail::Played> play(P& policy, const detail::Turn& turn) {
    return players_[turn.seat].play(policy, adversary_.attack(), turn);
  }

 private:
  Rollout assemble(std::vector<detail::Played> played) const {
    std::vector<Episode> episodes;
    std::vector<double> rewards;
    Truth truth{.returns = Eigen::VectorXd(std::ssize(played))};
    for (detail::Played& one : played) {
      const auto& earned = one.true_rewards;
      truth.returns[std::ssize(episodes)] = std::accumulate(earned.begin(), earned.end(), 0.0);
      rewards.insert(rewards.end(), earned.begin(), earned.end());
      truth.corrupted.insert(truth.corrupted.end(), one.corrupted.begin(), one.corrupted.end());
      truth.failed_episodes += one.failed ? 1 : 0;
      episodes.push_back(std::move(one.episode));
    }
    truth.rewards = Eigen::VectorXd::Map(rewards.data(), std::ssize(rewards));
    if constexpr (UnbudgetedAttack<A>) corrupt_batch(episodes, truth);
    return {Batch{std::move(episodes)}, std::move(truth)};
  }

  void corrupt_batch(std::vector<Episode>& episodes, Truth& truth) const {
    Eigen::VectorXd rewards(truth.rewards.size());
    Index step = 0;
    for (const Episode& episode : episodes) {
      for (const double reward : episode.rewards) rewards[step++] = reward;
    }
    adversary_.attack().corrupt_batch(rewards, adversary_.budget().eps());
    detail::require_size("the attack's rewards", rewards.size(), truth.rewards.size());
    step = 0;
    for (Episode& episode : episodes) {
      for (double& reward : episode.rewards) {
        if (!detail::unchanged(reward, rewards[step])) truth.corrupted[step] = true;
        reward = rewards[step++];
      }
    }
  }

  Adversary<A> adversary_;
  Index batch_steps_;
  Index steps_ = 0;  // in all batches so far
  detail::Cast cast_;
  detail::ThreadPool pool_;
  std::vector<detail::Player<E, A>> players_;
  std::optional<detail::Rounds> rounds_;  // for devices that a function made
};

template <class Source, class E = detail::DeviceOf<Source>>
Collector(Source&&, const CollectorOptions& = {}) -> Collector<E>;
template <class Source, class A, class E = detail::DeviceOf<Source>>
Collector(Source&&, Adversary<A>, const CollectorOptions& = {}) -> Collector<E, A>;

}  // namespace rpg
