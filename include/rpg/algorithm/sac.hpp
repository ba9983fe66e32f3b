#pragma once

#include <functional>
#include <rpg/algorithm/gae.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/sac_optimiser.hpp>
#include <rpg/algorithm/sac_options.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/policy/squashed_gaussian.hpp>
#include <rpg/replay/memory.hpp>
#include <rpg/replay/sampler.hpp>
#include <string>

namespace rpg {

/// Soft actor-critic (Haarnoja et al., 2018), with repair and a filter before its replay buffer.
/// docs/sac.md describes it.
template <ReplayFilter F = EpisodeGuard>
class Sac {
 public:
  explicit Sac(SquashedGaussianPolicy policy, F filter = {}, const SacOptions& options = {});

  /// A learner with the default filter.
  Sac(SquashedGaussianPolicy policy, const SacOptions& options);

  const SquashedGaussianPolicy& policy() const { return policy_; }
  const F& filter() const { return memory_.filter(); }

  /// Puts a batch into the buffer, and then takes `updates_per_step` gradient steps for each of its
  /// steps. The actions may come from any policy. That can take seconds, so `go_on`, if given, is
  /// asked before each gradient step. Once it returns false, the rest are left out.
  Report update(const Batch& batch, const std::function<bool()>& go_on = {});

  /// Only puts a batch into the buffer. It counts toward the warm-up.
  Report remember(const Batch& batch);

  /// Only takes gradient steps, on what the buffer holds. Many with no new data are not safe, and
  /// `warning` then says so.
  Outcome learn(Index updates, const std::function<bool()>& go_on = {});

  /// It is empty unless the policy has taken many gradient steps since the last new data, and so
  /// may be far worse than its critics think. `update` also gives it as its report's warning.
  std::string warning() const;

  /// Readies a policy that is already good, such as `learn_offline` gives, to go on learning on the
  /// plant. The log goes into the buffer, and the critics learn the policy's values from it, while
  /// the policy stays as it is. Call it before the first update.
  Outcome start_from(const Batch& log, Index updates = 10'000,
                     const std::function<bool()>& go_on = {});

  /// α in the units of the reward: what one nat of the policy's entropy is worth in each step.
  double temperature() const { return optimiser_.temperature() * optimiser_.reward_units().scale; }

  /// The lesser critic's estimate of the discounted return, with the entropy bonus, that follows an
  /// action. If all episodes terminate after the same number of steps, it is off by an amount that
  /// depends on the time left, and not on the action.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation,
               const Eigen::Ref<const Eigen::VectorXd>& action) const;

  /// Returns read(evidence), for the attacks that ask what a learner makes of a batch. The
  /// advantages are r + γ V(s′) − V(s), where V is the value of the policy's median action.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    detail::require_size("an action", batch.action_size(), action_size());
    Matrix inputs(policy_.observation_size(), batch.steps());
    Matrix actions(action_size(), batch.steps());
    Eigen::VectorXd values(batch.steps());
    Eigen::VectorXd advantages(batch.steps());
    for (Index e = 0; e < batch.size(); ++e) {
      const Episode& episode = batch[e];
      const Index first = batch.first_step(e);
      const Index steps = episode.steps();
      policy_.normaliser().apply(episode, 0, inputs.middleCols(first, steps));
      actions.middleCols(first, steps) = episode.actions;
      const Eigen::VectorXd own = state_values(episode);
      values.segment(first, steps) = own.head(steps);
      advantages.segment(first, steps) =
          detail::gae(episode.rewards, own.head(steps), episode.terminated ? 0 : own[steps],
                      options_.discount, 0);
    }
    detail::ScoreBuffers buffers;
    const Scores scores{policy_, inputs, actions, pool_, buffers};
    return read(Evidence{batch, advantages, values, 0, scores, CgOptions{}});
  }

  void serialize(Archive& archive);

 private:
  Index action_size() const { return policy_.action_space().size(); }

  detail::ReplaySampler sampler() const;
  void absorb_in_policy(const detail::InputMap& map);
  double in_reward_units(double value) const;
  void add_losses(Report& report) const;
  Eigen::VectorXd state_values(const Episode& episode) const;
  double divergence_from(const SquashedGaussianPolicy& before, const Batch& batch,
                         const Vector& weights) const;

  SacOptions options_;
  SquashedGaussianPolicy policy_;
  detail::ReplayMemory<F> memory_;
  detail::SacOptimiser optimiser_;
  detail::ThreadPool pool_;
  Index steps_ = 0;          // The steps of all batches so far.
  Index stale_updates_ = 0;  // The gradient steps since the last batch.
};

#ifdef RPG_COMPILED
extern template class Sac<EpisodeGuard>;
extern template class Sac<NoFilter>;
#endif

}  // namespace rpg

#include <rpg/algorithm/sac.ipp>
