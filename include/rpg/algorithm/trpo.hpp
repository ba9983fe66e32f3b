#pragma once

#include <cmath>
#include <cstdint>
#include <rpg/algorithm/report.hpp>
#include <rpg/algorithm/samples.hpp>
#include <rpg/algorithm/surrogate.hpp>
#include <rpg/core/batch.hpp>
#include <rpg/core/errors.hpp>
#include <rpg/core/thread_pool.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/policy/critic.hpp>
#include <rpg/policy/mlp_policy.hpp>
#include <rpg/policy/natural_gradient.hpp>
#include <rpg/policy/scores.hpp>
#include <utility>

namespace rpg {

struct TrpoOptions {
  double discount = 0.99;    ///< γ
  double gae_lambda = 0.95;  ///< λ
  double max_kl = 0.01;      ///< δ: the size of the trust region.
  CgOptions cg{};
  double backtrack_factor = 0.5;  ///< α: shortens a step that the line search refuses.
  Index max_backtracks = 10;      ///< K: how often it may do so.
  CriticOptions critic{};
  bool normalise_observations = true;  ///< False leaves the policy's normaliser as it is.
  std::uint64_t seed = 0;              ///< For the critic.
  Index threads = 0;                   ///< 0 means one for each core. It never changes the result.

  void validate() const {
    detail::require_in("discount", discount, detail::unit);
    detail::require_in("gae_lambda", gae_lambda, detail::unit);
    detail::require_in("max_kl", max_kl, detail::positive);
    detail::require_in("backtrack_factor", backtrack_factor, {'(', 0, 1, ')'});
    detail::require_in("max_backtracks", max_backtracks, detail::non_negative);
    cg.validate();
  }
};

/// Trust region policy optimisation (Schulman et al., 2015) on the steps that a filter keeps.
/// With FilteredCg it is the paper's FPG-TRPO.
template <NeuralPolicy P, Filter F = NoFilter>
class Trpo {
 public:
  explicit Trpo(P policy, F filter = {}, const TrpoOptions& options = {})
      : options_{detail::validated(options)},
        policy_{std::move(policy)},
        filter_{detail::validated(std::move(filter))},
        critic_{policy_.normaliser().size(), options.critic, options.seed},
        pool_{options.threads} {}

  /// Learns from a batch that the current policy gathered.
  Report update(const Batch& batch) {
    samples_.assign(batch, policy_, critic_,
                    {options_.discount, options_.gae_lambda, options_.critic.lambda}, pool_);
    const Scores scores{policy_, samples_.inputs, samples_.actions, pool_, buffers_};

    Verdict verdict{batch};
    filter_.inspect(Evidence{batch, samples_.advantages, scores, options_.cg}, verdict);
    const Vector& weights = verdict.weights();

    Report report{.weights = weights, .cuts = verdict.cuts()};
    report.outcome = weights.isZero(0)                      ? Outcome::nothing_kept
                     : !samples_.finite_where_kept(weights) ? Outcome::not_finite
                                                            : step(scores, weights, report);
    if (report.outcome != Outcome::nothing_kept && report.outcome != Outcome::not_finite) {
      critic_.fit(samples_.inputs, samples_.returns, weights);
    }
    // Last, because all the above must see the observations as the policy saw them when it acted.
    if (report.outcome == Outcome::stepped && options_.normalise_observations) {
      policy_.normaliser().update(batch, weights);
    }
    return report;
  }

  const P& policy() const { return policy_; }
  const F& filter() const { return filter_; }

  /// The critic's estimate of the discounted return that follows an observation.
  double value(const Eigen::Ref<const Eigen::VectorXd>& observation) const {
    Matrix input(policy_.normaliser().size(), 1);
    policy_.normaliser().apply(Vector{observation.cast<float>()}, input);
    detail::ThreadPool this_thread{1};
    return critic_.values(input, this_thread)[0];
  }

 private:
  Outcome step(const Scores& scores, const Vector& weights, Report& report) {
    const Vector advantages = samples_.standard_advantages(weights);
    const auto [gradient, direction] = detail::natural_gradient(
        scores, advantages, weights, options_.cg, Vector::Zero(scores.parameters()));

    const double curvature = direction.dot(gradient);  // xᵀg = xᵀF x
    if (!std::isfinite(curvature)) return Outcome::not_finite;
    // Advantages are of order 1 here, so anything this small is rounding error.
    if (curvature < 1e-12) return Outcome::no_gradient;

    detail::Surrogate<P> surrogate{policy_, samples_, advantages, weights, pool_};
    double length = std::sqrt(2 * options_.max_kl / curvature);
    for (; report.backtracks <= options_.max_backtracks; ++report.backtracks) {
      const Vector candidate = policy_.parameters() + static_cast<float>(length) * direction;
      const auto [gain, kl] = surrogate(candidate);
      if (gain > 0 && std::isfinite(gain) && kl <= options_.max_kl && candidate.allFinite()) {
        policy_.set_parameters(candidate);
        report.gain = gain;
        report.kl = kl;
        return Outcome::stepped;
      }
      length *= options_.backtrack_factor;
    }
    return Outcome::no_improvement;
  }

  TrpoOptions options_;
  P policy_;
  F filter_;
  detail::Critic critic_;

  detail::ThreadPool pool_;
  detail::Samples samples_;
  detail::ScoreBuffers buffers_;
};

}  // namespace rpg
