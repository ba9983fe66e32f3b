#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/sac.hpp>
#include <rpg/policy/input_change.hpp>
#include <utility>

namespace rpg {

template <ReplayFilter F>
Sac<F>::Sac(SquashedGaussianPolicy policy, F filter, const SacOptions& options)
    : options_{detail::validated(options)},
      policy_{std::move(policy)},
      memory_{policy_, std::move(filter), options.buffer_steps, options.seed},
      optimiser_{policy_.network(), action_size(), options},
      pool_{options.threads} {}

template <ReplayFilter F>
Sac<F>::Sac(SquashedGaussianPolicy policy, const SacOptions& options)
    : Sac{std::move(policy), F{}, options} {}

template <ReplayFilter F>
Report Sac<F>::update(const Batch& batch, const std::function<bool()>& go_on) {
  const SquashedGaussianPolicy before = policy_;
  Report report = remember(batch);
  if (report.outcome == Outcome::nothing_kept || steps_ < options_.warmup_steps) return report;
  const double updates = options_.updates_per_step * static_cast<double>(batch.steps());
  report.outcome = learn(std::max<Index>(1, std::llround(updates)), go_on);
  report.kl = divergence_from(before, batch, report.weights);
  if (report.outcome == Outcome::stepped) add_losses(report);
  if (report.warning.empty()) report.warning = warning();
  return report;
}

template <ReplayFilter F>
Report Sac<F>::remember(const Batch& batch) {
  auto [weights, cuts, repairs, warning, map] = memory_.add(batch, policy_.normaliser());
  if (map && optimiser_.updates() > 0) {
    absorb_in_policy(*map);
    optimiser_.absorb(*map);
  }
  steps_ += batch.steps();
  if (!weights.isZero(0)) stale_updates_ = 0;
  Report report{.outcome = weights.isZero(0) ? Outcome::nothing_kept : Outcome::stored,
                .weights = std::move(weights),
                .repairs = std::move(repairs),
                .warning = std::move(warning)};
  for (Cut& cut : cuts)
    (cut.episode < 0 ? report.earlier_cuts : report.cuts).push_back(std::move(cut));
  return report;
}

template <ReplayFilter F>
Outcome Sac<F>::learn(Index updates, const std::function<bool()>& go_on) {
  detail::require_in("updates", updates, detail::at_least_one);
  const detail::ReplaySampler steps = sampler();
  if (steps.empty()) return Outcome::nothing_kept;
  Vector parameters = policy_.parameters();
  const Index before = optimiser_.updates();
  if (!optimiser_.learn(steps, memory_.believed_miss(), updates, parameters, pool_, go_on) ||
      !parameters.allFinite())
    return Outcome::not_finite;
  policy_.set_parameters(parameters);
  stale_updates_ += optimiser_.updates() - before;
  return Outcome::stepped;
}

template <ReplayFilter F>
std::string Sac<F>::warning() const {
  constexpr Index most = 10'000;
  if (stale_updates_ <= most) return "";
  return "SAC has taken " + std::to_string(stale_updates_) +
         " gradient steps with no new data to correct its critics. Its policy may be far worse "
         "than "
         "they think. To learn from a log alone, use learn_offline.";
}

template <ReplayFilter F>
Outcome Sac<F>::start_from(const Batch& log, Index updates, const std::function<bool()>& go_on) {
  detail::require_in("updates", updates, detail::at_least_one);
  if (optimiser_.updates() > 0) detail::refuse("start_from must come before the first update");
  const Normaliser before = policy_.normaliser();
  const Report report = remember(log);
  if (report.outcome == Outcome::nothing_kept) return report.outcome;
  // The normaliser has moved, and the policy must act as it did.
  absorb_in_policy(detail::compensation(before, policy_.normaliser(), log, report.weights).map);
  steps_ = std::max(steps_, options_.warmup_steps);
  return optimiser_.learn_values(sampler(), memory_.believed_miss(), updates, policy_.parameters(),
                                 pool_, go_on)
             ? Outcome::stepped
             : Outcome::not_finite;
}

template <ReplayFilter F>
double Sac<F>::value(const Eigen::Ref<const Eigen::VectorXd>& observation,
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

template <ReplayFilter F>
void Sac<F>::serialize(Archive& archive) {
  policy_.serialize(archive);
  Archive learner = archive.section("learner");
  optimiser_.serialize(learner);
  memory_.serialize(learner);
  learner.count("steps", steps_);
  if (archive.restoring()) stale_updates_ = 0;
}

template <ReplayFilter F>
detail::ReplaySampler Sac<F>::sampler() const {
  return {memory_.buffer(),
          action_size(),
          policy_.normaliser(),
          detail::stream(options_.seed, detail::Stream::reward_units, optimiser_.updates()),
          {options_.recency, options_.lookahead, options_.discount}};
}

template <ReplayFilter F>
void Sac<F>::absorb_in_policy(const detail::InputMap& map) {
  Vector parameters = policy_.parameters();
  policy_.network().absorb(map, parameters);
  policy_.set_parameters(parameters);
}

template <ReplayFilter F>
double Sac<F>::in_reward_units(double value) const {
  const auto [location, scale] = optimiser_.reward_units();
  return scale * value + location / (1 - options_.discount);
}

template <ReplayFilter F>
void Sac<F>::add_losses(Report& report) const {
  const auto [log_density, value] = optimiser_.means();
  const Box& box = policy_.action_space();
  report.policy_loss = temperature() * log_density - in_reward_units(value);
  report.value_loss =
      optimiser_.mean_squared_error() * std::pow(optimiser_.reward_units().scale, 2);
  // The networks' actions lie in [−1, 1], and to stretch them adds to the entropy.
  report.entropy = ((box.high() - box.low()) / 2).array().log().sum() - log_density;
}

/// The value of the median action at each of an episode's observations.
template <ReplayFilter F>
Eigen::VectorXd Sac<F>::state_values(const Episode& episode) const {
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
template <ReplayFilter F>
double Sac<F>::divergence_from(const SquashedGaussianPolicy& before, const Batch& batch,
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

}  // namespace rpg
