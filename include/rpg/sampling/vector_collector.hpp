#pragma once

#include <rpg/adversary/adversary.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/options.hpp>
#include <rpg/core/vector_env.hpp>
#include <rpg/policy/policy.hpp>
#include <rpg/sampling/batch_attack.hpp>
#include <rpg/sampling/collector_options.hpp>
#include <rpg/sampling/lockstep.hpp>
#include <rpg/sampling/rollout.hpp>
#include <rpg/sampling/team.hpp>
#include <rpg/sampling/truth.hpp>
#include <utility>

namespace rpg {

/// A Collector for a simulator that steps many copies at once. It chooses the actions of all of
/// them in one pass through the network, on the calling thread.
///
/// A batch has every episode that begins before it has `batch_steps`, and so at least one from each
/// copy. While it waits for the last ones to end, the steps of the other copies are thrown away.
template <VectorEnv E, Attack A = NoAttack>
class VectorCollector {
 public:
  /// The environment must outlive it.
  VectorCollector(E& env, Adversary<A> adversary, const CollectorOptions& options = {})
      : adversary_{std::move(adversary)},
        options_{detail::validated(options)},
        copies_{env, options} {}

  /// A collector with no adversary.
  explicit VectorCollector(E& env, const CollectorOptions& options = {})
      : VectorCollector{env, Adversary<A>{}, options} {}

  /// The spaces of one copy, for a policy to be built from.
  Box observation_space() const { return copies_.env().observation_space(); }
  ActionSpace<E> action_space() const { return copies_.env().action_space(); }

  /// The next batch. An exception reaches the caller as it was thrown, and the batch then does not
  /// count.
  template <Policy P>
  Rollout collect(const P& policy) {
    detail::Team<P> team{policy, copies_.env().size()};
    Budget budget = adversary_.budget();
    auto records = copies_.play(team, adversary_.attack(), budget, {.steps = options_.batch_steps});
    detail::attack_finished_batch(adversary_, steps_, records, budget);
    Rollout rollout = detail::assemble(std::move(records), options_);
    adversary_.budget() = budget;
    steps_ += rollout.batch.steps();
    return rollout;
  }

  /// Whether a continuing task is in the middle of episodes, which the next batch carries on.
  bool is_paused() const { return copies_.schedule().is_paused(); }

  /// The next batch begins with a reset. Call it if something else has used a paused environment.
  void restart() { copies_.schedule().restart(); }

  const Adversary<A>& adversary() const { return adversary_; }

  /// It saves what a Collector saves, so either can carry on the run of the other.
  void serialize(Archive& archive) {
    archive("collector.budget", adversary_.budget());
    if (archive.restoring()) steps_ = 0;
    if (archive.has("collector.steps")) archive.count("collector.steps", steps_);
    archive.pass_over("collector.rounds");
    if (options_.continuing) {
      archive("collector.stretches", copies_.schedule());
    } else {
      archive.pass_over("collector.stretches");
    }
  }

 private:
  Adversary<A> adversary_;
  CollectorOptions options_;
  detail::Lockstep<E, A> copies_;
  Index steps_ = 0;  // The steps of all batches so far.
};

}  // namespace rpg
