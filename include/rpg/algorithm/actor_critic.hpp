#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <rpg/algorithm/critic_fit.hpp>
#include <rpg/algorithm/normaliser_update.hpp>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/algorithm/value_function.hpp>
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

/// What a step of the policy is worked out from.
template <NeuralPolicy P>
struct StepProblem {
  const Scores& scores;
  CriticFit& critic;  ///< It has the advantages. The step must be taken inside its `run_beside`.
  Surrogate<P>& surrogate;
};

/// How a step of the policy ended.
struct PolicyStep {
  Outcome outcome;
  double max_kl = 0;  ///< The limit for the step and the normaliser's move together.
};

/// What Trpo and Ppo share, which is all but the policy's step. An update repairs the batch,
/// estimates the advantages, filters the steps, steps the policy and fits the critic.
template <NeuralPolicy P, Filter F, class Options>
class ActorCritic {
  static_assert(
      requires(const P& policy) { policy.distribution().check(Matrix{}); },
      "rpg: a SquashedGaussianPolicy is for Sac; Trpo and Ppo need a GaussianPolicy");

 public:
  const P& policy() const { return policy_; }
  const F& filter() const { return filter_; }

  /// The critic's estimate of the discounted return that follows an observation.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation) const {
    Vector rounded;
    Vector remainders;
    split_into_floats(observation, rounded, remainders);
    Matrix input(policy_.observation_size(), 1);
    policy_.normaliser().apply(rounded, remainders, input);
    return critic_.value(input);
  }

  /// The critic's estimate for an observation of floats.
  template <class Floats>
  requires std::same_as<typename Floats::Scalar, float>
  double value(const Eigen::MatrixBase<Floats>& observation) const {
    return value(Eigen::VectorXd{observation.template cast<double>()});
  }

  /// Returns read(evidence), with what the filter would be shown of a batch. Nothing is learnt.
  template <class Read>
  auto examine(const Batch& batch, const Read& read) {
    std::optional<Repair> repair = repair_;
    const std::optional<Repaired> repaired = repair_batch(repair, batch);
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

  /// One update. step(problem, report) moves the policy by `report.weights`, and returns a
  /// PolicyStep.
  template <class Step>
  Report learn(const Batch& seen, const Step& step) {
    const std::optional<Repaired> repaired = repair_batch(repair_, seen);
    const Batch& batch = repaired ? repaired->batch : seen;
    const Scores scores = estimate(seen, repaired);
    const Verdict verdict = filter_steps(batch, scores);

    Report report{.weights = verdict.weights(), .cuts = verdict.cuts()};
    if (repaired) report.repairs = repaired->report;
    const FilteredBatch data{seen, batch, verdict, report.repairs};
    if (report.weights.isZero(0)) {
      report.outcome = Outcome::nothing_kept;
    } else if (!samples_.finite_where_kept(report.weights)) {
      report.outcome = Outcome::not_finite;
    } else if (can_start_normaliser()) {
      // The policy acts the same after that start, so even its first step sees normalised inputs.
      P before = policy_;
      normaliser_update(data).start();
      step_and_fit(data, estimate(seen, repaired), step, /*moves_normaliser=*/false, report);
      if (report.outcome != Outcome::stepped) policy_ = std::move(before);
    } else {
      const bool moves_normaliser =
          options_.normalise_observations && !verdict.forgets_observations();
      step_and_fit(data, scores, step, moves_normaliser, report);
    }

    unlearn_false_data(data, report.outcome);
    return report;
  }

  /// The factor on the step size. It falls from 1 to 0.1 over the first `anneal_steps`.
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
    ValueFunction critic;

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

  /// Mends single readings and rewards, if the filter has asked for that.
  std::optional<Repaired> repair_batch(std::optional<Repair>& repair, const Batch& batch) const {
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
    samples_.assign(repaired ? repaired->batch : seen, policy_, critic_.critic(), horizon(), pool_,
                    critic_.reward_offset());
    const auto is_reading = [](const Finding& found) { return found.channel != Finding::reward; };
    if (repaired && std::ranges::any_of(repaired->report.findings, is_reading))
      samples_.restore_seen_inputs(seen, policy_.normaliser(), pool_);
    return {policy_, samples_.inputs, samples_.actions, pool_, buffers_};
  }

  /// Lets the filter weigh the steps.
  Verdict filter_steps(const Batch& batch, const Scores& scores) {
    Verdict verdict{batch};
    filter_.inspect(evidence(batch, scores), verdict);
    if (verdict.saves_learner()) saved_ = Saved{policy_, critic_};
    return verdict;
  }

  Evidence evidence(const Batch& batch, const Scores& scores) const {
    return {batch,  samples_.advantages, samples_.values, options_.discount * options_.gae_lambda,
            scores, options_.cg};
  }

  Samples::Horizon horizon() const {
    return {options_.discount, options_.gae_lambda, options_.critic.lambda};
  }

  /// Moves the policy, fits the critic, and fills in the report's outcome.
  template <class Step>
  void step_and_fit(const FilteredBatch& data, const Scores& scores, const Step& step,
                    bool moves_normaliser, Report& report) {
    const Vector& weights = report.weights;
    ValueFunction fitted = critic_;
    CriticFit fit{fitted, data.mended, weights, horizon(), samples_, pool_};
    Surrogate<P> surrogate{policy_, scores, samples_, fit.advantages(), weights, pool_};
    const PolicyStep taken = step(StepProblem<P>{scores, fit, surrogate}, report);
    report.outcome = taken.outcome;
    if (report.outcome == Outcome::not_finite) return;
    critic_ = std::move(fitted);
    steps_ += weights.size();
    if (report.outcome != Outcome::stepped || !moves_normaliser) return;
    normaliser_update(data).move(taken.max_kl, surrogate, samples_, pool_, report.kl);
  }

  /// Undoes what earlier batches taught, if the filter has found that they were false.
  void unlearn_false_data(const FilteredBatch& data, Outcome outcome) {
    if (data.verdict.forgets_values()) critic_ = fresh_critic();
    if (data.verdict.forgets_observations() && options_.normalise_observations) {
      policy_.normaliser().reset();
      if (outcome == Outcome::stepped) normaliser_update(data).start();
    }
    if (data.verdict.swaps_learner() && saved_) {
      std::swap(policy_, saved_->policy);
      std::swap(critic_, saved_->critic);
    }
  }

  bool can_start_normaliser() const {
    return options_.normalise_observations && !policy_.normaliser().started() &&
           policy_.ignores_observations();
  }

  NormaliserUpdate<P> normaliser_update(const FilteredBatch& data) {
    return {policy_, critic_, data};
  }

  ValueFunction fresh_critic() const {
    return {policy_.observation_size(), options_.critic, options_.seed};
  }

  F filter_;
  ValueFunction critic_;
  std::optional<Repair> repair_;
  std::optional<Saved> saved_;
  ScoreBuffers buffers_;
  Index steps_ = 0;
};

}  // namespace rpg::detail
