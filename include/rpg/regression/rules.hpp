#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/regression/regressor.hpp>

namespace rpg {

/// What one round of SEVER has found. Each vector has an entry for each row that is still kept.
struct SeverRound {
  Index number;   ///< It counts from 0.
  Index samples;  ///< How many rows there were at the start.
  /// √τ: how far the gradient of the squared error lies from the mean gradient, along the unit
  /// vector v in which those spread most.
  Eigen::VectorXd distances;
  Eigen::VectorXd residuals;
  Eigen::VectorXd projections;     ///< x·v
  double typical_projection;       ///< The size of x·v for a typical row and a random v.
  std::optional<double> noise{};   ///< The deviation of clean residuals, after a robust start.
  std::optional<double> spread{};  ///< A bound on the RMS of clean x·v, if a cluster is far out.
};

/// Says how many of the furthest rows SEVER removes in a round; 0 ends it. A rule with a member
/// `rounds` is not asked more often than that.
template <class R>
concept SeverRule = requires(const R rule, const SeverRound& round, Rng& rng) {
  { rule.to_remove(round, rng) } -> std::convertible_to<Index>;
  requires std::copy_constructible<R>;
};

/// Removes a fixed share in each round, as the experiments on SEVER and FPG do.
struct TrimFraction {
  double eps = 0.1;  ///< ε: a bound on the corrupt share of the rows.
  Index rounds = 4;
  double per_round = 0.5;  ///< Each round removes this × ε of the rows.

  void validate() const {
    detail::require_in("rounds", rounds, detail::at_least_one);
    detail::require_in("per_round", per_round, detail::positive);
    detail::require_in("eps", eps, {'[', 0, 1 / (per_round * static_cast<double>(rounds)), ')'});
  }

  Index to_remove(const SeverRound& round, Rng& /*rng*/) const;
};

/// The paper's rule, which needs no ε. While the mean of τ is over c₀ σ′², it draws T uniformly
/// from [0, max τ] and removes the rows with τ ≥ T.
///
/// σ′ stands for the spread of clean gradients. Those are 2 × residual × x, so along v they spread
/// by at most 2 × noise × RMS(x·v), and that is the default.
struct VarianceThreshold {
  std::optional<double> sigma{};  ///< σ′, if you know it.
  /// A bound on the standard deviation of a clean target, given its features. The learners supply
  /// one. Without it, Sever estimates it from a robust start, or in its plain form by medians.
  std::optional<double> noise{};
  std::optional<double> slack{};  ///< c₀. By default 1.25, or 3 if the noise has to be estimated.
  /// T is at least this share of max τ. Above 0, an unlucky draw cannot take most of a feature's
  /// rows.
  double floor = 0;

  void validate() const {
    if (sigma) detail::require_in("sigma", *sigma, detail::non_negative);
    if (noise) detail::require_in("noise", *noise, detail::non_negative);
    detail::require_in("floor", floor, detail::unit);
    if (slack) detail::require_in("slack", *slack, detail::at_least_one);
  }

  void assume(const RegressionBounds& bounds) { noise = noise.value_or(bounds.noise); }

  Index to_remove(const SeverRound& round, Rng& rng) const;

 private:
  static double rms(const Eigen::VectorXd& x);
  static double robust_rms(const Eigen::VectorXd& x);
  double noise_of(const SeverRound& round) const;
  double spread_of(const SeverRound& round) const;
};

}  // namespace rpg

#ifndef RPG_COMPILED
#include <rpg/regression/rules.ipp>
#endif
