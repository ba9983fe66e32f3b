#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/algorithm/clipped_loss.hpp>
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
  double clip = 0.2;         ///< The probability ratio is clipped to 1 ± this.
  Index epochs = 10;         ///< Passes of Adam over the kept steps.
  Index minibatch = 128;     ///< The samples in each gradient step.
  double learning_rate = 3e-4;
  double max_gradient_norm = 0.5;  ///< A longer gradient is shortened to this.
  Index anneal_steps = 0;  ///< If set, the learning rate falls to a tenth over this many steps.
  CgOptions cg{};          ///< It is used only by a filter that solves for the natural gradient.
  CriticOptions critic{};
  bool normalise_observations = true;  ///< False leaves the policy's normaliser as it is.
  std::uint64_t seed = 0;              ///< Seeds the critic and the minibatches.
  Index threads = 0;                   ///< 0 means one for each core. It never changes the result.
  /// The weight of the policy's entropy, beside advantages whose deviation is 1.
  double entropy_bonus = 0;
  /// If set, the learning rate adapts until each update moves the policy by about this KL.
  /// Annealing then shrinks this target, and not the rate.
  double target_kl = 0;
  /// Whether the critic's epochs are spread among the policy's, and the advantages are estimated
  /// again each time that the critic has improved (Andrychowicz et al., 2021).
  bool recompute_advantages = false;

  void validate() const {
    detail::require_in("clip", clip, detail::positive);
    detail::require_in("epochs", epochs, detail::at_least_one);
    detail::require_in("minibatch", minibatch, detail::at_least_one);
    detail::require_in("learning_rate", learning_rate, {'(', 0, 1, ']'});
    detail::require_in("max_gradient_norm", max_gradient_norm, {'(', 0, detail::infinity, ']'});
    detail::require_in("entropy_bonus", entropy_bonus, {'[', 0, 1e6, ']'});
    detail::require_in("target_kl", target_kl, detail::non_negative);
  }
};

/// Proximal policy optimisation (Schulman et al., 2017) on the steps that a filter keeps.
template <NeuralPolicy P, Filter F = EpisodeGuard>
class Ppo : public detail::ActorCritic<P, F, PpoOptions> {
 public:
  explicit Ppo(P policy, F filter = {}, const PpoOptions& options = {})
      : Ppo::ActorCritic{std::move(policy), std::move(filter), options},
        adam_{policy_.parameters().size(), options.learning_rate} {}

  /// A learner with the default filter.
  Ppo(P policy, const PpoOptions& options) : Ppo{std::move(policy), F{}, options} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch) {
    return this->learn(batch, [&](const detail::StepProblem<P>& problem, Report& report) {
      return step(problem.critic, problem.surrogate, report);
    });
  }

  /// The policy's learning rate in the next update.
  double learning_rate() const {
    return options_.learning_rate * (options_.target_kl > 0 ? rate_factor_ : this->annealing());
  }

  void serialize(Archive& archive) {
    Ppo::ActorCritic::serialize(archive);
    archive("learner.adam", adam_);
    archive.count("learner.updates", updates_);
    if (archive.restoring()) rate_factor_ = 1;
    if (options_.target_kl > 0 && archive.has("learner.rate_factor")) {
      archive("learner.rate_factor", rate_factor_);
      detail::require_in("the learning rate's factor", rate_factor_, rate_factors);
    }
  }

 private:
  using Ppo::ActorCritic::options_;
  using Ppo::ActorCritic::policy_;

  static constexpr detail::Interval rate_factors{'[', 0.001, 10, ']'};

  detail::PolicyStep step(detail::CriticFit& critic, detail::Surrogate<P>& surrogate,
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
  Index rounds() const {
    if (!options_.recompute_advantages) return 1;
    return std::clamp<Index>(options_.critic.epochs, 1, options_.epochs);
  }

  /// A small step's KL grows as the square of its length. So the rate is multiplied by
  /// √(target / KL), but by no more than 1.5 either way, since one update's KL is noisy.
  void adapt_rate(double kl) {
    constexpr double most = 1.5;
    const double target = options_.target_kl * this->annealing();
    const double change = std::isnan(kl) ? 0 : kl > 0 ? std::sqrt(target / kl) : most;
    rate_factor_ = std::clamp(rate_factor_ * std::clamp(change, 1 / most, most), rate_factors.low,
                              rate_factors.high);
  }

  detail::Adam adam_;
  double rate_factor_ = 1;  // Adaptation has multiplied the learning rate by this.
  Index updates_ = 0;
};

}  // namespace rpg
