#pragma once

#include <cmath>
#include <cstdint>
#include <rpg/algorithm/actor_critic.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/policy/natural_gradient.hpp>
#include <utility>

namespace rpg {

/// The hyperparameters of Trpo.
struct TrpoOptions {
  double discount = 0.99;    ///< γ
  double gae_lambda = 0.95;  ///< λ
  double max_kl = 0.01;      ///< δ: the largest mean KL divergence of one update.
  Index anneal_steps = 0;    ///< If set, max_kl falls to a tenth over this many steps.
  CgOptions cg{};
  double backtrack_factor = 0.5;  ///< α: the line search shortens a refused step by this factor.
  Index max_backtracks = 10;      ///< K: how many times the line search may shorten a step.
  CriticOptions critic{};
  bool normalise_observations = true;  ///< False leaves the policy's normaliser as it is.
  std::uint64_t seed = 0;              ///< Seeds the critic.
  Index threads = 0;                   ///< 0 means one for each core. It never changes the result.

  void validate() const {
    detail::require_in("max_kl", max_kl, detail::positive);
    detail::require_in("backtrack_factor", backtrack_factor, {'(', 0, 1, ')'});
    detail::require_in("max_backtracks", max_backtracks, detail::non_negative);
  }
};

/// Trust region policy optimisation (Schulman et al., 2015) on the steps that a filter keeps.
/// With FilteredCg it is the paper's FPG-TRPO.
template <NeuralPolicy P, Filter F = EpisodeGuard>
class Trpo : public detail::ActorCritic<P, F, TrpoOptions> {
 public:
  explicit Trpo(P policy, F filter = {}, const TrpoOptions& options = {})
      : Trpo::ActorCritic{std::move(policy), std::move(filter), options} {}

  /// A learner with the default filter.
  Trpo(P policy, const TrpoOptions& options) : Trpo{std::move(policy), F{}, options} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch) {
    return this->learn(batch, [&](const detail::StepProblem<P>& problem, Report& report) {
      detail::PolicyStep taken{};
      problem.critic.run_beside([&] { taken = step(problem, report); });
      return taken;
    });
  }

 private:
  using Trpo::ActorCritic::options_;
  using Trpo::ActorCritic::policy_;

  detail::PolicyStep step(const detail::StepProblem<P>& problem, Report& report) {
    const auto& [scores, critic, surrogate] = problem;
    const auto [gradient, direction] =
        detail::natural_gradient(scores, critic.advantages(), report.weights, options_.cg,
                                 Vector::Zero(scores.parameters()));

    const double curvature = direction.dot(gradient);  // xᵀg = xᵀF x
    if (!std::isfinite(curvature)) return {Outcome::not_finite};
    // Advantages are of order 1 here, so anything this small is rounding error.
    if (curvature < 1e-12) return {Outcome::no_gradient};

    const Vector change = direction.cwiseProduct(policy_.parameter_units());
    const double max_kl = options_.max_kl * this->annealing();
    double length = std::sqrt(2 * max_kl / curvature);
    for (; report.backtracks <= options_.max_backtracks; ++report.backtracks) {
      const Vector candidate = policy_.parameters() + static_cast<float>(length) * change;
      const auto [gain, kl] = surrogate(candidate);
      if (gain > 0 && std::isfinite(gain) && kl <= max_kl && candidate.allFinite()) {
        policy_.set_parameters(candidate);
        report.gain = gain;
        report.kl = kl;
        return {Outcome::stepped, max_kl};
      }
      length *= options_.backtrack_factor;
    }
    return {Outcome::no_improvement};
  }
};

}  // namespace rpg
