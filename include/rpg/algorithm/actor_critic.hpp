#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/critic.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/scores.hpp>
#include <rpg/repair/repair.hpp>
#include <utility>

namespace rpg::detail {

/// All of Trpo and Ppo but the policy's step: repair, advantages, the filter, the critic and
/// the normaliser.
template <NeuralPolicy P, Filter F, class Options>
class ActorCritic {
 public:
  const P& policy() const { return policy_; }
  const F& filter() const { return filter_; }

  /// The critic's estimate of the discounted return that follows an observation.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation) const {
    Matrix input(policy_.observation_size(), 1);
    policy_.normaliser().apply(Vector{observation.cast<float>()}, input);
    ThreadPool this_thread{1};
    return critic_.values(input, this_thread)[0];
  }

  /// Returns read(evidence), with what the filter would be shown of a batch. Nothing is learnt.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    std::optional<Repair> repair = repair_;
    const std::optional<Repaired> repaired = mend(repair, batch);
    const Scores scores = estimate(batch, repaired);
    return read(evidence(repaired ? repaired->batch : batch, scores));
  }

  void serialize(Archive& archive) {
    policy_.serialize(archive);
    archive("learner.critic", critic_);
    archive.count("learner.steps", steps_);
    Archive filter = archive.section("learner.filter");
    serialize_filter(filter_, filter);

    // A checkpoint need not have the rest, which then starts afresh.
    if (archive.restoring()) {
      repair_ = fresh_repair();
      saved_.reset();
      if (archive.has("learner.saved")) saved_ = Saved{policy_, critic_};
    }
    if (repair_ && archive.has("learner.repair")) archive("learner", *repair_);
    if (saved_) archive("learner.saved", *saved_);
  }

 protected:
  ActorCritic(P policy, F filter, const Options& options)
      : options_{validated(options)},
        policy_{std::move(policy)},
        pool_{options.threads},
        filter_{validated(std::move(filter))},
        critic_{fresh_critic()},
        repair_{fresh_repair()} {
    require_in("discount", options.discount, unit);
    require_in("gae_lambda", options.gae_lambda, unit);
    require_in("anneal_steps", options.anneal_steps, non_negative);
    options.cg.validate();
  }

  /// step(scores, advantages, report) moves the policy by `report.weights`, and returns the
  /// Outcome.
  template <class Step>
  Report learn(const Batch& seen, const Step& step) {
    std::optional<Repaired> repaired = mend(repair_, seen);
    const Batch& batch = repaired ? repaired->batch : seen;
    const Scores scores = estimate(seen, repaired);

    Verdict verdict{batch};
    filter_.inspect(evidence(batch, scores), verdict);
    if (verdict.saves_learner()) saved_ = Saved{policy_, critic_};

    Report report{.weights = verdict.weights(), .cuts = verdict.cuts()};
    if (repaired) report.repairs = std::move(repaired->report);
    step_and_fit(scores, step, report);

    if (verdict.forgets_values()) critic_ = fresh_critic();
    // Last, because all the above must see the observations as the policy saw them when it acted.
    if (options_.normalise_observations) {
      if (verdict.forgets_observations()) policy_.normaliser().reset();
      if (report.outcome == Outcome::stepped) {
        policy_.normaliser().update(batch, verdict.observation_weights());
        for (const ErrorCode& code : report.repairs.error_codes)
          policy_.normaliser().set_error_code(code.channel, code.value);
      }
    }
    if (verdict.swaps_learner() && saved_) {
      std::swap(policy_, saved_->policy);
      std::swap(critic_, saved_->critic);
    }
    return report;
  }

  /// Falls from 1 to 0.1 over the first `anneal_steps`.
  double annealing() const {
    if (options_.anneal_steps == 0) return 1;
    return std::max(0.1,
                    1 - static_cast<double>(steps_) / static_cast<double>(options_.anneal_steps));
  }

  Options options_;
  P policy_;
  ThreadPool pool_;
  Samples samples_;

 private:
  /// The learner as it was when the filter had it saved.
  struct Saved {
    P policy;
    Critic critic;

    void serialize(Archive& archive) {
      policy.serialize(archive);
      archive("critic", critic);
    }
  };

  std::optional<Repair> fresh_repair() const {
    std::optional<RepairOptions> options = repair_options_of(filter_);
    if (!options) return {};
    options->seed += options_.seed;
    return Repair{policy_.action_space(), *options};
  }

  std::optional<Repaired> mend(std::optional<Repair>& repair, const Batch& batch) const {
    if (!repair) return {};
    // A batch that does not fit is refused before repair can learn from it.
    require_size("an observation", batch.observation_size(), policy_.observation_size());
    for (const Episode& episode : batch) {
      policy_.distribution().check(
          episode.actions.array().isFinite().select(episode.actions, 0.0F));
    }
    return repair->mend(batch);
  }

  /// Fills `samples_` with the advantages and returns of a batch, and returns its scores.
  Scores estimate(const Batch& seen, const std::optional<Repaired>& repaired) {
    samples_.assign(repaired ? repaired->batch : seen, policy_, critic_,
                    {options_.discount, options_.gae_lambda, options_.critic.lambda}, pool_);
    const auto is_reading = [](const Finding& found) { return found.channel != Finding::reward; };
    if (repaired && std::ranges::any_of(repaired->report.findings, is_reading))
      samples_.restore_seen_inputs(seen, policy_.normaliser());
    return {policy_, samples_.inputs, samples_.actions, pool_, buffers_};
  }

  Evidence evidence(const Batch& batch, const Scores& scores) const {
    return {batch,  samples_.advantages, samples_.values, options_.discount * options_.gae_lambda,
            scores, options_.cg};
  }

  /// Moves the policy and fits the critic, side by side, and fills in the report's outcome.
  template <class Step>
  void step_and_fit(const Scores& scores, const Step& step, Report& report) {
    const Vector& weights = report.weights;
    if (weights.isZero(0)) {
      report.outcome = Outcome::nothing_kept;
    } else if (!samples_.finite_where_kept(weights)) {
      report.outcome = Outcome::not_finite;
    } else {
      Critic fitted = critic_;
      pool_.run_both(
          [&] { report.outcome = step(scores, samples_.standard_advantages(weights), report); },
          [&] { fitted.fit(samples_.critic_inputs(), samples_.returns, weights); });
      if (report.outcome == Outcome::not_finite) return;
      critic_ = std::move(fitted);
      steps_ += weights.size();
    }
  }

  Critic fresh_critic() const {
    return {policy_.observation_size(), options_.critic, options_.seed};
  }

  F filter_;
  Critic critic_;
  std::optional<Repair> repair_;
  std::optional<Saved> saved_;
  ScoreBuffers buffers_;
  Index steps_ = 0;
};

}  // namespace rpg::detail
