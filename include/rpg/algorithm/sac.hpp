#pragma once

#include <algorithm>
#include <cmath>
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
#include <utility>

namespace rpg {

/// Soft actor-critic (Haarnoja et al., 2018), with repair and a filter before its replay buffer.
/// docs/sac.md describes it.
template <ReplayFilter F = EpisodeGuard>
class Sac {
 public:
  explicit Sac(SquashedGaussianPolicy policy, F filter = {}, const SacOptions& options = {})
      : options_{detail::validated(options)},
        policy_{std::move(policy)},
        memory_{policy_, std::move(filter), options.buffer_steps, options.seed},
        optimiser_{policy_.network(), action_size(), options},
        pool_{options.threads} {}

  /// A learner with the default filter.
  Sac(SquashedGaussianPolicy policy, const SacOptions& options)
      : Sac{std::move(policy), F{}, options} {}

  const SquashedGaussianPolicy& policy() const { return policy_; }
  const F& filter() const { return memory_.filter(); }

  /// Puts a batch into the buffer, and then takes `updates_per_step` gradient steps for each of its
  /// steps. The actions may come from any policy. That can take seconds, so `go_on`, if given, is
  /// asked before each gradient step. Once it returns false, the rest are left out.
  Report update(const Batch& batch, const std::function<bool()>& go_on = {}) {
    const SquashedGaussianPolicy before = policy_;
    Report report = remember(batch);
    if (report.outcome == Outcome::nothing_kept || steps_ < options_.warmup_steps) return report;
    const double updates = options_.updates_per_step * static_cast<double>(batch.steps());
    report.outcome = learn(std::max<Index>(1, std::llround(updates)), go_on);
    report.kl = divergence_from(before, batch, report.weights);
    return report;
  }

  /// Only puts a batch into the buffer, as to start from old logs. It counts toward the warm-up.
  Report remember(const Batch& batch) {
    auto [weights, cuts, repairs] = memory_.add(batch, policy_.normaliser());
    steps_ += batch.steps();
    Report report{.outcome = weights.isZero(0) ? Outcome::nothing_kept : Outcome::stored,
                  .weights = std::move(weights),
                  .repairs = std::move(repairs)};
    for (Cut& cut : cuts)
      (cut.episode < 0 ? report.earlier_cuts : report.cuts).push_back(std::move(cut));
    return report;
  }

  /// Only takes gradient steps, on what the buffer holds.
  Outcome learn(Index updates, const std::function<bool()>& go_on = {}) {
    detail::require_in("updates", updates, detail::at_least_one);
    const detail::ReplaySampler sampler{
        memory_.buffer(), action_size(), policy_.normaliser(),
        detail::stream(options_.seed, detail::Stream::reward_units, optimiser_.updates())};
    if (sampler.empty()) return Outcome::nothing_kept;
    Vector parameters = policy_.parameters();
    if (!optimiser_.learn(sampler, updates, parameters, pool_, go_on) || !parameters.allFinite())
      return Outcome::not_finite;
    policy_.set_parameters(parameters);
    return Outcome::stepped;
  }

  /// α in the units of the reward: what one nat of the policy's entropy is worth in each step.
  double temperature() const { return optimiser_.temperature() * optimiser_.reward_units().scale; }

  /// The lesser critic's estimate of the discounted return, with the entropy bonus, that follows an
  /// action. If all episodes terminate after the same number of steps, it is off by an amount that
  /// depends on the time left, and not on the action.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation,
               const Eigen::Ref<const Eigen::VectorXd>& action) const {
    detail::require_size("an action", action.size(), action_size());
    Vector rounded;
    Vector remainders;
    detail::split_into_floats(observation, rounded, remainders);
    Matrix input(policy_.observation_size() + action_size(), 1);
    policy_.normaliser().apply(rounded, remainders, input.topRows(policy_.observation_size()));
    for (Index i = 0; i < action_size(); ++i)
      input(policy_.observation_size() + i) = policy_.distribution().shrunk(i, action[i]);
    return in_reward_units(optimiser_.values(input)[0]);
  }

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

  void serialize(Archive& archive) {
    policy_.serialize(archive);
    Archive learner = archive.section("learner");
    optimiser_.serialize(learner);
    memory_.serialize(learner);
    learner.count("steps", steps_);
  }

 private:
  Index action_size() const { return policy_.action_space().size(); }

  double in_reward_units(double value) const {
    const auto [location, scale] = optimiser_.reward_units();
    return scale * value + location / (1 - options_.discount);
  }

  /// The value of the median action at each of an episode's observations.
  Eigen::VectorXd state_values(const Episode& episode) const {
    const Index readings = policy_.observation_size();
    Matrix inputs(readings + action_size(), episode.steps() + 1);
    policy_.normaliser().apply(episode, 0, inputs.topRows(readings));
    detail::Mlp::Pass pass;
    const Matrix& outputs =
        policy_.network().forward(policy_.parameters(), inputs.topRows(readings), pass);
    for (Index t = 0; t < inputs.cols(); ++t) {
      for (Index i = 0; i < action_size(); ++i) inputs(readings + i, t) = std::tanh(outputs(i, t));
    }
    const Vector values = optimiser_.values(inputs);
    Eigen::VectorXd result(values.size());
    for (Index t = 0; t < values.size(); ++t) result[t] = in_reward_units(values[t]);
    return result;
  }

  /// The mean KL(before ‖ now) over the start of the first episode that was kept.
  double divergence_from(const SquashedGaussianPolicy& before, const Batch& batch,
                         const Vector& weights) const {
    Index step = 0;
    while (weights[step] == 0) ++step;
    const Episode& episode = batch[batch.episode_of(step)];
    const auto outputs_of = [&](const SquashedGaussianPolicy& policy) -> Matrix {
      Matrix inputs(policy.observation_size(), std::min<Index>(episode.steps(), 1000));
      policy.normaliser().apply(episode, 0, inputs);
      detail::Mlp::Pass pass;
      return policy.network().forward(policy.parameters(), inputs, pass);
    };
    return detail::SquashedGaussian::mean_divergence(outputs_of(before), outputs_of(policy_));
  }

  SacOptions options_;
  SquashedGaussianPolicy policy_;
  detail::ReplayMemory<F> memory_;
  detail::SacOptimiser optimiser_;
  detail::ThreadPool pool_;
  Index steps_ = 0;  // The steps of all batches so far.
};

}  // namespace rpg
