#pragma once

#include <cstdint>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/algorithm/settling.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/core/archive.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <rpg/math/adam.hpp>
#include <utility>

namespace rpg {

/// The hyperparameters of Ppo. Only a filter or an attack that solves for the natural gradient uses
/// `cg`.
struct PpoOptions {
  double discount = 0.99;
  double gae_lambda = 0.95;
  double clip = 0.2;
  Index epochs = 10;
  Index minibatch = 128;
  double learning_rate = 3e-4;
  double max_gradient_norm = 0.5;
  Index anneal_steps = 0;
  CgOptions cg{};
  CriticOptions critic{};
  bool normalise_observations = true;
  std::uint64_t seed = 0;
  Index threads = 0;
  double entropy_bonus = 0;
  double target_kl = 0;
  bool recompute_advantages = false;
  double settled_rate = 0.03;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    detail::declare_actor_critic_options(*this, option);
    option("clip", clip, detail::positive,
           "The probability ratio is clipped to 1 plus or minus this.");
    option("epochs", epochs, detail::at_least_one,
           "The number of the policy's passes over the kept steps of a batch.");
    option("minibatch", minibatch, detail::at_least_one, "The samples in each gradient step.");
    option("learning_rate", learning_rate, {'(', 0, 1, ']'}, "The policy's learning rate.");
    option("max_gradient_norm", max_gradient_norm, {'(', 0, detail::infinity, ']'},
           "A longer gradient of the policy is shortened to this.");
    option("entropy_bonus", entropy_bonus, {'[', 0, 1e6, ']'},
           "The weight of the policy's entropy, beside advantages whose deviation is 1.");
    option("target_kl", target_kl, detail::non_negative,
           "If this is not 0, the learning rate adapts until each update moves the policy by about "
           "this KL divergence. Annealing then shrinks this target, and not the rate.");
    // See Andrychowicz et al., 2021. The filter judges only the first advantages.
    option("recompute_advantages", recompute_advantages,
           "Whether the critic's epochs are spread among the policy's, and the advantages are "
           "estimated again each time that the critic has improved.");
    option(
        "settled_rate", settled_rate, {'(', 0, 1, ']'},
        "As a task is mastered and the advantages shrink, the learning rate falls with them, down "
        "to this share of itself. 1 keeps it from falling.");
  }

  void validate() const { detail::check_ranges(*this); }
};

/// Proximal policy optimisation (Schulman et al., 2017) on the steps that a filter keeps.
template <NeuralPolicy P, Filter F = EpisodeGuard>
class Ppo : public detail::ActorCritic<P, F, PpoOptions> {
 public:
  explicit Ppo(P policy, F filter = {}, const PpoOptions& options = {});

  /// A learner with the default filter.
  Ppo(P policy, const PpoOptions& options) : Ppo{std::move(policy), F{}, options} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch);

  /// The policy's learning rate in the next update.
  double learning_rate() const;

  void serialize(Archive& archive);

 private:
  using Ppo::ActorCritic::options_;
  using Ppo::ActorCritic::policy_;

  static constexpr detail::Interval rate_factors{'[', 0.001, 10, ']'};

  detail::PolicyStep step(detail::CriticFit& critic, detail::Surrogate<P>& surrogate,
                          Report& report);
  Index rounds() const;
  void adapt_rate(double kl);

  detail::Adam adam_;
  double rate_factor_ = 1;  // Adaptation has multiplied the learning rate by this.
  detail::Settling settling_;
  Index updates_ = 0;
};

#ifdef RPG_COMPILED
extern template class Ppo<GaussianPolicy, EpisodeGuard>;
extern template class Ppo<GaussianPolicy, FilteredCg>;
extern template class Ppo<GaussianPolicy, NoFilter>;
extern template class Ppo<CategoricalPolicy, EpisodeGuard>;
extern template class Ppo<CategoricalPolicy, FilteredCg>;
extern template class Ppo<CategoricalPolicy, NoFilter>;
#endif

}  // namespace rpg

#include <rpg/algorithm/ppo.ipp>
