#pragma once

#include <cstdint>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/options.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/filter/filtered_cg.hpp>
#include <rpg/policy/natural_gradient.hpp>
#include <utility>

namespace rpg {

/// The hyperparameters of Trpo.
struct TrpoOptions {
  double discount = 0.99;
  double gae_lambda = 0.95;
  double max_kl = 0.01;
  Index anneal_steps = 0;
  CgOptions cg{};
  double backtrack_factor = 0.5;
  Index max_backtracks = 10;
  CriticOptions critic{};
  bool normalise_observations = true;
  std::uint64_t seed = 0;
  Index threads = 0;

  template <class Visit>
  void declare(const detail::OptionTable<Visit>& option) {
    detail::declare_actor_critic_options(*this, option);
    option("max_kl", max_kl, detail::positive,
           "The largest mean KL divergence of one update, delta.");
    option("backtrack_factor", backtrack_factor, {'(', 0, 1, ')'},
           "The line search shortens a refused step by this factor, alpha.");
    option("max_backtracks", max_backtracks, detail::non_negative,
           "How many times the line search may shorten a step.");
  }

  void validate() const { detail::check_ranges(*this); }
};

/// Trust region policy optimisation (Schulman et al., 2015) on the steps that a filter keeps.
/// With FilteredCg it is the paper's FPG-TRPO.
template <NeuralPolicy P, Filter F = EpisodeGuard>
class Trpo : public detail::ActorCritic<P, F, TrpoOptions> {
 public:
  explicit Trpo(P policy, F filter = {}, const TrpoOptions& options = {});

  /// A learner with the default filter.
  Trpo(P policy, const TrpoOptions& options) : Trpo{std::move(policy), F{}, options} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch);

 private:
  using Trpo::ActorCritic::options_;
  using Trpo::ActorCritic::policy_;

  detail::PolicyStep step(const detail::StepProblem<P>& problem, Report& report);
};

#ifdef RPG_COMPILED
extern template class Trpo<GaussianPolicy, EpisodeGuard>;
extern template class Trpo<GaussianPolicy, FilteredCg>;
extern template class Trpo<GaussianPolicy, NoFilter>;
extern template class Trpo<CategoricalPolicy, EpisodeGuard>;
extern template class Trpo<CategoricalPolicy, FilteredCg>;
extern template class Trpo<CategoricalPolicy, NoFilter>;
#endif

}  // namespace rpg

#include <rpg/algorithm/trpo.ipp>
