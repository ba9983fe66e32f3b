#pragma once

#include <cmath>
#include <cstdint>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/math/adam.hpp>
#include <rpg/math/minibatches.hpp>
#include <span>
#include <utility>

namespace rpg {

/// The hyperparameters of Ppo.
struct PpoOptions {
  double discount = 0.99;    ///< γ
  double gae_lambda = 0.95;  ///< λ
  double clip = 0.2;      ///< A step stops pulling once its probability has changed by this share.
  Index epochs = 10;      ///< Passes of Adam over the kept steps.
  Index minibatch = 128;  ///< Steps in each update.
  double learning_rate = 3e-4;
  double max_gradient_norm = 0.5;  ///< A longer gradient is shortened to this.
  Index anneal_steps = 0;  ///< If set, the learning rate falls to a tenth over this many steps.
  CgOptions cg{};          ///< Only for a filter that solves for the natural gradient.
  CriticOptions critic{};
  bool normalise_observations = true;  ///< False leaves the policy's normaliser as it is.
  std::uint64_t seed = 0;              ///< For the critic and the minibatches.
  Index threads = 0;                   ///< 0 means one for each core. It never changes the result.

  void validate() const {
    detail::require_in("clip", clip, detail::positive);
    detail::require_in("epochs", epochs, detail::at_least_one);
    detail::require_in("minibatch", minibatch, detail::at_least_one);
    detail::require_in("learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("max_gradient_norm", max_gradient_norm, {'(', 0, detail::infinity, ']'});
  }
};

namespace detail {

/// The gradient of PPO's loss: minus the mean of emphasis × min(ρ A, clip(ρ) A), with ρ = π_new /
/// π_old. It is a view: the arguments must outlive it.
template <NeuralPolicy P>
class ClippedLoss {
 public:
  ClippedLoss(const P& policy, const Samples& samples, const Vector& advantages,
              const Vector& old_log_probabilities, double clip)
      : policy_{policy},
        samples_{samples},
        advantages_{advantages},
        old_{old_log_probabilities},
        clip_{clip} {}

  const Vector& gradient(const Vector& parameters, std::span<const Index> steps,
                         const Vector& emphasis) {
    gather(samples_.inputs, steps, inputs_);
    gather(samples_.actions, steps, actions_);
    const Mlp& network = policy_.network();
    const Matrix& outputs = network.forward(parameters, inputs_, pass_);
    const VectorView own = policy_.network().rest_of(parameters);

    Vector factors = policy_.distribution().log_probability(outputs, own, actions_);
    for (Index i = 0; i < factors.size(); ++i) {
      const float ratio = std::exp(factors[i] - old_[steps[i]]);
      const float advantage = advantages_[steps[i]];
      const bool clipped = advantage > 0 ? ratio > 1 + clip_ : ratio < 1 - clip_;
      factors[i] = clipped ? 0 : -emphasis[steps[i]] * ratio * advantage;
    }
    factors /= static_cast<float>(factors.size());

    policy_.distribution().score(outputs, own, actions_, pass_.errors.back(), own_scores_);
    pass_.errors.back() = pass_.errors.back() * factors.asDiagonal();
    gradient_.setZero(parameters.size());
    network.add_gradient(parameters, inputs_, pass_, gradient_);
    gradient_.tail(own.size()) = own_scores_.lazyProduct(factors);
    return gradient_;
  }

 private:
  const P& policy_;
  const Samples& samples_;
  const Vector& advantages_;
  const Vector& old_;
  double clip_;

  Matrix inputs_;
  Matrix actions_;
  Matrix own_scores_;
  Mlp::Pass pass_;
  Vector gradient_;
};

}  // namespace detail

/// Proximal policy optimisation (Schulman et al., 2017) on the steps that a filter keeps.
template <NeuralPolicy P, Filter F = EpisodeGuard>
class Ppo : public detail::ActorCritic<P, F, PpoOptions> {
 public:
  explicit Ppo(P policy, F filter = {}, const PpoOptions& options = {})
      : Ppo::ActorCritic{std::move(policy), std::move(filter), options},
        adam_{policy_.parameters().size(), options.learning_rate} {}

  /// With the default filter.
  Ppo(P policy, const PpoOptions& options) : Ppo{std::move(policy), F{}, options} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch) {
    return this->learn(batch, [&](const auto& problem, Report& report) {
      return step(problem.advantages, problem.surrogate, report);
    });
  }

  void serialize(Archive& archive) {
    Ppo::ActorCritic::serialize(archive);
    archive("learner.adam", adam_);
    archive.count("learner.updates", updates_);
  }

 private:
  using Ppo::ActorCritic::options_;
  using Ppo::ActorCritic::policy_;

  detail::PolicyStep step(const Vector& advantages, detail::Surrogate<P>& surrogate,
                          Report& report) {
    if (advantages.isZero(0)) return {Outcome::no_gradient};
    const Vector old = surrogate.old_log_probabilities();
    detail::ClippedLoss<P> loss{policy_, this->samples_, advantages, old, options_.clip};

    // Copies, so that a step that fails leaves no trace.
    Vector parameters = policy_.parameters();
    detail::Adam adam = adam_;
    const Vector units = policy_.parameter_units();
    Vector change = Vector::Zero(parameters.size());  // in those units
    Vector gradient;
    adam.set_learning_rate(options_.learning_rate * this->annealing());
    detail::for_each_minibatch(
        report.weights, options_.epochs, options_.minibatch,
        detail::stream(options_.seed, detail::Stream::policy_minibatches, updates_),
        [&](std::span<const Index> steps, const Vector& emphasis) {
          gradient = loss.gradient(parameters, steps, emphasis).cwiseProduct(units);
          const double excess = gradient.norm() / options_.max_gradient_norm;
          if (excess > 1) gradient /= static_cast<float>(excess);
          adam.descend(change, gradient);
          parameters = policy_.parameters() + change.cwiseProduct(units);
        });
    if (!parameters.allFinite()) return {Outcome::not_finite};
    if (parameters == policy_.parameters()) return {Outcome::no_gradient};

    const auto [gain, kl] = surrogate(parameters);
    report.gain = gain;
    report.kl = kl;
    policy_.set_parameters(parameters);
    adam_ = std::move(adam);
    ++updates_;
    constexpr double margin = 1.1;  // PPO has no limit, so the normaliser's move may add a tenth
    return {Outcome::stepped, margin * kl};
  }

  detail::Adam adam_;
  Index updates_ = 0;
};

}  // namespace rpg
