#pragma once

#include <algorithm>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/policy/critic.hpp>
#include <utility>

namespace rpg::detail {

template <NeuralPolicy P, Filter F, class Options>
double ActorCritic<P, F, Options>::value(
    const Eigen::Ref<const Eigen::VectorXd>& observation) const {
  Vector rounded;
  Vector remainders;
  split_into_floats(observation, rounded, remainders);
  Matrix input(policy_.observation_size(), 1);
  policy_.normaliser().apply(rounded, remainders, input);
  return critic_.value(input);
}

template <NeuralPolicy P, Filter F, class Options>
void ActorCritic<P, F, Options>::serialize(Archive& archive) {
  policy_.serialize(archive);
  archive("learner.critic", critic_);
  archive.count("learner.steps", steps_);
  Archive learner = archive.section("learner");
  defence_.serialize(learner);

  if (archive.restoring()) saved_.reset();
  if (archive.restoring() && archive.has("learner.saved")) saved_ = Saved{policy_, critic_};
  if (saved_) archive("learner.saved", *saved_);
}

template <NeuralPolicy P, Filter F, class Options>
ActorCritic<P, F, Options>::ActorCritic(P policy, F filter, const Options& options)
    : options_{validated(options)},
      policy_{std::move(policy)},
      pool_{options.threads},
      defence_{std::move(filter), policy_.action_space(), options.seed},
      critic_{fresh_critic()} {}

template <NeuralPolicy P, Filter F, class Options>
template <class Step>
Report ActorCritic<P, F, Options>::learn(const Batch& seen, const Step& step) {
  Mended mended = mend(seen);
  const Scores scores = estimate(mended);
  const Verdict verdict = filter_steps(mended, scores);

  Report report{.weights = verdict.weights(),
                .cuts = verdict.cuts(),
                .repairs = mended.report,
                .warning = verdict.warning()};
  const FilteredBatch data{mended, verdict};
  if (report.weights.isZero(0)) {
    report.outcome = Outcome::nothing_kept;
  } else if (!samples_.finite_where_kept(report.weights)) {
    report.outcome = Outcome::not_finite;
  } else if (can_start_normaliser()) {
    // The policy acts the same after that start, so even its first step sees normalised inputs.
    P before = policy_;
    normaliser_update(data).start();
    step_and_fit(data, estimate(mended), step, /*moves_normaliser=*/false, report);
    if (report.outcome != Outcome::stepped) policy_ = std::move(before);
  } else {
    const bool moves_normaliser =
        options_.normalise_observations && !verdict.forgets_observations();
    step_and_fit(data, scores, step, moves_normaliser, report);
  }

  unlearn_false_data(data, report.outcome);
  if (report.outcome == Outcome::stepped) policy_.set_needs_mask(samples_.masks.size() > 0);
  return report;
}

template <NeuralPolicy P, Filter F, class Options>
double ActorCritic<P, F, Options>::annealing() const {
  if (options_.anneal_steps == 0) return 1;
  return std::max(0.1,
                  1 - static_cast<double>(steps_) / static_cast<double>(options_.anneal_steps));
}

template <NeuralPolicy P, Filter F, class Options>
Mended ActorCritic<P, F, Options>::mend(const Batch& batch) const {
  // Repair would name a batch that does not fit less clearly.
  require_size("an observation", batch.observation_size(), policy_.observation_size());
  for (Index e = 0; defence_.repairs() && e < batch.size(); ++e) {
    const Matrix& actions = batch[e].actions;
    policy_.distribution().check(actions.array().isFinite().select(actions, 0.0F));
  }
  return defence_.mend(batch);
}

/// Fills `samples_` with the advantages and returns of a batch, and returns its scores.
template <NeuralPolicy P, Filter F, class Options>
Scores ActorCritic<P, F, Options>::estimate(const Mended& mended) {
  samples_.assign(mended.batch(), policy_, critic_.critic(), horizon(), pool_,
                  critic_.reward_offset());
  const auto is_reading = [](const Finding& found) { return found.channel != Finding::reward; };
  if (std::ranges::any_of(mended.report.findings, is_reading))
    samples_.restore_seen_inputs(mended.seen, policy_.normaliser(), pool_);
  return {policy_, samples_.inputs, samples_.actions, pool_, buffers_, samples_.masks};
}

/// Lets the filter weigh the steps.
template <NeuralPolicy P, Filter F, class Options>
Verdict ActorCritic<P, F, Options>::filter_steps(Mended& mended, const Scores& scores) {
  Verdict verdict = defence_.judge(mended, [&](F& filter, Verdict& blank) {
    filter.inspect(evidence(mended.batch(), scores), blank);
  });
  if (verdict.saves_learner()) saved_ = Saved{policy_, critic_};
  return verdict;
}

template <NeuralPolicy P, Filter F, class Options>
Evidence ActorCritic<P, F, Options>::evidence(const Batch& batch, const Scores& scores) const {
  return {batch,  samples_.advantages, samples_.values, options_.discount * options_.gae_lambda,
          scores, options_.cg};
}

template <NeuralPolicy P, Filter F, class Options>
Samples::Horizon ActorCritic<P, F, Options>::horizon() const {
  return {options_.discount, options_.gae_lambda, options_.critic.lambda};
}

/// Moves the policy, fits the critic, and fills in the report's outcome.
template <NeuralPolicy P, Filter F, class Options>
template <class Step>
void ActorCritic<P, F, Options>::step_and_fit(const FilteredBatch& data, const Scores& scores,
                                              const Step& step, bool moves_normaliser,
                                              Report& report) {
  const Vector& weights = report.weights;
  ValueFunction fitted = critic_;
  CriticFit fit{fitted, data.mended.batch(), weights, horizon(), samples_, pool_};
  Surrogate<P> surrogate{policy_, scores, samples_, fit.advantages(), weights, pool_};
  const double value_loss = samples_.value_loss(weights);
  const PolicyStep taken = step(StepProblem<P>{scores, fit, surrogate}, report);
  report.outcome = taken.outcome;
  if (report.outcome == Outcome::not_finite) return;
  report.policy_loss = 0 - report.gain;
  report.value_loss = value_loss;
  report.entropy = surrogate.old_entropy();
  critic_ = std::move(fitted);
  steps_ += weights.size();
  if (report.outcome != Outcome::stepped || !moves_normaliser) return;
  normaliser_update(data).move(taken.max_kl, surrogate, samples_, pool_, report.kl);
}

/// Undoes what earlier batches taught, if the filter has found that they were false.
template <NeuralPolicy P, Filter F, class Options>
void ActorCritic<P, F, Options>::unlearn_false_data(const FilteredBatch& data, Outcome outcome) {
  forgot_values_ = data.verdict.forgets_values();
  if (forgot_values_) critic_ = fresh_critic();
  if (data.verdict.forgets_observations() && options_.normalise_observations) {
    policy_.normaliser().reset();
    if (outcome == Outcome::stepped) normaliser_update(data).start();
  }
  was_restored_ = data.verdict.swaps_learner() && saved_;
  if (was_restored_) {
    std::swap(policy_, saved_->policy);
    std::swap(critic_, saved_->critic);
  }
}

template <NeuralPolicy P, Filter F, class Options>
bool ActorCritic<P, F, Options>::can_start_normaliser() const {
  return options_.normalise_observations && !policy_.normaliser().started() &&
         policy_.ignores_observations();
}

template <NeuralPolicy P, Filter F, class Options>
NormaliserUpdate<P> ActorCritic<P, F, Options>::normaliser_update(const FilteredBatch& data) {
  return {policy_, critic_, data};
}

template <NeuralPolicy P, Filter F, class Options>
ValueFunction ActorCritic<P, F, Options>::fresh_critic() const {
  return {policy_.observation_size(), options_.critic, options_.seed};
}

}  // namespace rpg::detail
