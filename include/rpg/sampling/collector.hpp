#pragma once

#include <concepts>
#include <limits>
#include <optional>
#include <rpg/adversary/adversary.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/env.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/batch_attack.hpp>
#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/device_schedule.hpp>
#include <rpg/sampling/env_handle.hpp>
#include <rpg/sampling/episode_runner.hpp>
#include <rpg/sampling/rollout.hpp>
#include <rpg/sampling/schedule.hpp>
#include <rpg/sampling/stretch_schedule.hpp>
#include <rpg/sampling/truth.hpp>
#include <utility>
#include <vector>

namespace rpg {

/// Whatever can run a policy and hand back a batch with its truth.
template <class C, class P>
concept RolloutSource = requires(C collector, const P& policy) {
  { collector.collect(policy) } -> std::same_as<Rollout>;
};

/// Runs a policy in an environment, with an adversary in between.
///
/// An environment that can be copied is taken to be a simulator. It is played in several copies,
/// and some episodes are begun on a guess and dropped. Any other is taken to be a real device, and
/// every step that it takes is in a batch. A continuing task of either kind is played in one
/// environment, on the calling thread.
template <Env E, Attack A = NoAttack>
class Collector {
 public:
  Collector(const E& env, Adversary<A> adversary,
            const CollectorOptions& options = {}) requires std::copy_constructible<E>
      : Collector{env, std::move(adversary), options, 0} {}

  /// A collector with no adversary.
  explicit Collector(const E& env,
                     const CollectorOptions& options = {}) requires std::copy_constructible<E>
      : Collector{env, Adversary<A>{}, options} {}

  /// For a device. Give it as a variable, which must outlive the collector; as `std::ref(env)` if
  /// it could be copied; as `std::move(env)`; or as a function that makes one, which is called here
  /// once for each thread.
  ///
  /// A single device plays on the calling thread.
  template <detail::SourceOf<E> Source>
  Collector(Source&& source, Adversary<A> adversary, const CollectorOptions& options = {})
      : adversary_{std::move(adversary)},
        options_{detail::validated(options)},
        workers_{detail::device_count<Source>(options.continuing ? 1 : options.threads)},
        pool_{workers_.threads} {
    for (auto& device : detail::devices_from<E>(std::forward<Source>(source), workers_.threads))
      runners_.emplace_back(std::move(device), options);
    if (detail::MakesEnv<Source> && !options.continuing) device_schedule_.emplace();
  }

  template <detail::SourceOf<E> Source>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): a Collector is not a SourceOf<E>
  explicit Collector(Source&& source, const CollectorOptions& options = {})
      : Collector{std::forward<Source>(source), Adversary<A>{}, options} {}

  /// The environment's spaces, for a policy to be built from.
  Box observation_space() const { return runners_.front().env().observation_space(); }
  ActionSpace<E> action_space() const { return runners_.front().env().action_space(); }

  /// The next batch. An exception from the environment, policy or attack reaches the caller as it
  /// was thrown, and the batch then does not count. A continuing task's last batch is fitted to
  /// the `steps_left` of the training.
  template <Policy P>
  Rollout collect(const P& policy, Index steps_left = no_end) {
    return collect_with(policy, steps_left, {});
  }

  /// Whether a continuing task is in the middle of an episode, which the next batch carries on.
  bool is_paused() const { return stretches_.is_paused(); }

  /// The next batch begins with a reset. Call it if something else has used a paused device.
  void restart() { stretches_.restart(); }

  const Adversary<A>& adversary() const { return adversary_; }

  /// An episode's random streams follow from the seed and its number, so the budget's count of
  /// episodes restores them too.
  void serialize(Archive& archive) {
    archive("collector.budget", adversary_.budget());
    if (archive.restoring()) steps_ = 0;
    if (archive.has("collector.steps")) archive.count("collector.steps", steps_);
    if (device_schedule_ && archive.restoring()) device_schedule_.emplace();
    if (device_schedule_ && archive.has("collector.rounds"))
      archive("collector.rounds", *device_schedule_);
    if (options_.continuing) {
      archive("collector.stretches", stretches_);
    } else {
      archive.pass_over("collector.stretches");
    }
  }

 protected:
  static constexpr Index no_end = std::numeric_limits<Index>::max();

  Collector(const E& env, Adversary<A> adversary, const CollectorOptions& options,
            Index remote_workers)
      : adversary_{std::move(adversary)},
        options_{detail::validated(options)},
        workers_{detail::ThreadPool{options.continuing ? 1 : options.threads}.size(),
                 remote_workers},
        pool_{workers_.threads + remote_workers},
        runners_(workers_.slots(), {detail::EnvHandle<E>::copy_of(env), options}) {}

  /// `play_remotely` is given the remote workers' slices, with their slots counted from 0.
  template <Policy P>
  Rollout collect_with(const P& policy, Index steps_left, const detail::PlaySlice& play_remotely) {
    std::vector<std::optional<P>> policies(workers_.slots());
    Budget budget = adversary_.budget();
    const detail::PlaySlice play_slice = [&](detail::Slice slice) {
      if (slice.slot >= workers_.slots()) {
        slice.slot -= workers_.slots();
        return play_remotely(slice);
      }
      // Copied on its own thread, so that two threads' buffers are not neighbours in memory.
      if (!policies[slice.slot]) policies[slice.slot].emplace(policy);
      return play(*policies[slice.slot], slice);
    };
    const Index size = options_.batch_steps;
    auto records = options_.continuing ? stretches_.play(budget, steps_left, play_slice)
                   : device_schedule_
                       ? device_schedule_->play(pool_, budget, size, play_slice)
                       : detail::play_in_order(pool_, workers_, budget, size, play_slice);
    detail::attack_finished_batch(adversary_, steps_, records, budget);
    Rollout rollout = detail::assemble(std::move(records), options_);
    adversary_.budget() = budget;
    steps_ += rollout.batch.steps();
    workers_.usual_length = rollout.batch.steps() / rollout.batch.size();
    return rollout;
  }

  template <Policy P>
  std::optional<detail::EpisodeRecord> play(P& policy, const detail::Slice& slice) {
    return runners_[slice.slot].play(policy, adversary_.attack(), slice);
  }

 private:
  Adversary<A> adversary_;
  CollectorOptions options_;
  detail::StretchSchedule stretches_{options_.batch_steps, options_.stretch_steps};
  Index steps_ = 0;  // The steps of all batches so far.
  detail::Workers workers_;
  detail::ThreadPool pool_;
  std::vector<detail::EpisodeRunner<E, A>> runners_;
  // It is used for devices that a function made.
  std::optional<detail::DeviceSchedule> device_schedule_;
};

template <class Source, class E = detail::DeviceOf<Source>>
Collector(Source&&, const CollectorOptions& = {}) -> Collector<E>;
template <class Source, class A, class E = detail::DeviceOf<Source>>
Collector(Source&&, Adversary<A>, const CollectorOptions& = {}) -> Collector<E, A>;

}  // namespace rpg
