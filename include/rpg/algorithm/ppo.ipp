#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/algorithm/clipped_loss.hpp>
#include <rpg/algorithm/ppo.hpp>
#include <rpg/math/minibatches.hpp>
#include <span>

namespace rpg {

template <NeuralPolicy P, Filter F>
Ppo<P, F>::Ppo(P policy, F filter, const PpoOptions& options)
    : Ppo::ActorCritic{std::move(policy), std::move(filter), options},
      adam_{policy_.parameters().size(), options.learning_rate} {}

template <NeuralPolicy P, Filter F>
Report Ppo<P, F>::update(const Batch& batch) {
  Report result = this->learn(batch, [&](const detail::StepProblem<P>& problem, Report& report) {
    return step(problem.critic, problem.surrogate, report);
  });
  if (result.outcome == Outcome::stepped) settling_.add(std::sqrt(result.value_loss));
  // The optimiser has adapted to the policy that a restored one replaces.
  if (this->was_restored_) {
    adam_ = detail::Adam{policy_.parameters().size(), options_.learning_rate};
    rate_factor_ = 1;
  }
  if (this->was_restored_ || this->forgot_values_) settling_ = {};
  return result;
}

template <NeuralPolicy P, Filter F>
double Ppo<P, F>::learning_rate() const {
  if (options_.target_kl > 0) return options_.learning_rate * rate_factor_;
  return options_.learning_rate * this->annealing() *
         std::max(options_.settled_rate, settling_.factor());
}

template <NeuralPolicy P, Filter F>
void Ppo<P, F>::serialize(Archive& archive) {
  Ppo::ActorCritic::serialize(archive);
  archive("learner.adam", adam_);
  archive.count("learner.updates", updates_);
  if (archive.restoring()) settling_ = {};
  if (archive.has("learner.settling")) archive("learner.settling", settling_);
  if (archive.restoring()) rate_factor_ = 1;
  if (options_.target_kl == 0) archive.pass_over("learner.rate_factor");
  if (options_.target_kl > 0 && archive.has("learner.rate_factor")) {
    archive("learner.rate_factor", rate_factor_);
    detail::require_in("the learning rate's factor", rate_factor_, rate_factors);
  }
}

template <NeuralPolicy P, Filter F>
detail::PolicyStep Ppo<P, F>::step(detail::CriticFit& critic, detail::Surrogate<P>& surrogate,
                                   Report& report) {
  const Vector& advantages = critic.advantages();
  if (advantages.isZero(0)) {
    critic.run_beside([] {});
    return {Outcome::no_gradient};
  }
  const Vector old = surrogate.old_log_probabilities();
  detail::ClippedLoss<P> loss{
      policy_,    this->samples_, advantages, old, {options_.clip, options_.entropy_bonus},
      this->pool_};

  // The step works on copies, so that one which fails leaves no trace.
  Vector parameters = policy_.parameters();
  detail::Adam adam = adam_;
  const Vector units = policy_.parameter_units();
  Vector change = Vector::Zero(parameters.size());  // It is measured in those units.
  adam.set_learning_rate(learning_rate());
  const auto descend = [&](std::span<const Index> steps, const Vector& emphasis) {
    Vector& gradient = loss.gradient(parameters, steps, emphasis);
    gradient.array() *= units.array();
    const double excess = gradient.norm() / options_.max_gradient_norm;
    if (excess > 1) gradient *= static_cast<float>(1 / excess);
    adam.descend(change, gradient);
    parameters = policy_.parameters() + change.cwiseProduct(units);
  };
  for (detail::Round round{0, rounds()}; round.index < round.count; ++round.index) {
    const Rng rng = detail::stream(options_.seed, detail::Stream::policy_minibatches,
                                   updates_ * round.count + round.index);
    const auto move_policy = [&] {
      detail::for_each_minibatch(report.weights, round.share_of(options_.epochs),
                                 options_.minibatch, rng, descend);
    };
    critic.run_beside(move_policy, round);
  }
  if (!parameters.allFinite()) return {Outcome::not_finite};
  if (parameters == policy_.parameters()) return {Outcome::no_gradient};

  const auto [gain, kl] = surrogate(parameters);
  report.gain = gain;
  report.kl = kl;
  policy_.set_parameters(parameters);
  adam_ = std::move(adam);
  ++updates_;
  if (options_.target_kl > 0) adapt_rate(kl);
  constexpr double margin = 1.1;  // PPO has no limit, so the normaliser's move may add a tenth
  return {Outcome::stepped, margin * kl};
}

/// How many times the advantages are estimated in an update.
template <NeuralPolicy P, Filter F>
Index Ppo<P, F>::rounds() const {
  if (!options_.recompute_advantages) return 1;
  return std::clamp<Index>(options_.critic.epochs, 1, options_.epochs);
}

/// A small step's KL grows as the square of its length. So the rate is multiplied by
/// √(target / KL), but by no more than 1.5 either way, since one update's KL is noisy.
template <NeuralPolicy P, Filter F>
void Ppo<P, F>::adapt_rate(double kl) {
  constexpr double most = 1.5;
  const double target = options_.target_kl * this->annealing();
  const double change = std::isnan(kl) ? 0 : kl > 0 ? std::sqrt(target / kl) : most;
  rate_factor_ = std::clamp(rate_factor_ * std::clamp(change, 1 / most, most), rate_factors.low,
                            rate_factors.high);
}

}  // namespace rpg
