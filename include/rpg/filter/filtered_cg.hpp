#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/errors.hpp>
#include <rpg/filter/filter.hpp>
#include <rpg/math/location_scale.hpp>
#include <rpg/math/top_eigenvector.hpp>
#include <rpg/math/trim.hpp>
#include <rpg/policy/natural_gradient.hpp>

namespace rpg {
namespace detail {

/// The rows of diag(misfit) G are the steps' residuals. This gives how far each lies from their
/// mean, along the direction in which they spread most.
inline Vector outlier_scores(const Scores& scores, const Vector& misfit, const Vector& weights) {
  constexpr Index most_steps = 30;
  constexpr double tolerance = 1e-3;
  const Vector shares = weights / weights.sum();
  const Vector mean = scores.transpose_times(shares.cwiseProduct(misfit));
  const Vector squares = shares.cwiseProduct(misfit).cwiseProduct(misfit);
  const auto covariance_times = [&](const Vector& v) -> Vector {
    return scores.gram_times(squares, v) - mean.dot(v) * mean;
  };
  const auto top = top_eigenvector<Vector>(covariance_times, mean.size(), most_steps, tolerance);
  return (misfit.cwiseProduct(scores.times(top)).array() - mean.dot(top)).abs();
}

}  // namespace detail

/// The paper's filtered conjugate gradient, which makes TRPO into FPG. Each round regresses the
/// advantages on the scores and cuts the ε/2 of the steps whose residuals stand out most.
///
/// It stops corruption that is loud and covers under 2ε of each batch's steps. It does not stop
/// corrupt episodes that fill more of a batch, corrupt observations, or a quiet adversary.
struct FilteredCg {
  double eps = 0.01;  ///< ε: a bound on the corrupt share of the steps.
  Index rounds = 4;

  void validate() const {
    detail::require_in("rounds", rounds, detail::at_least_one);
    detail::require_in("eps", eps, {'[', 0, std::min(1.0, 2 / static_cast<double>(rounds)), ')'});
  }

  void inspect(const Evidence& evidence, Verdict& verdict) const {
    const Scores& scores = evidence.scores;
    const Vector& weights = verdict.weights();
    for (Index i = 0; i < scores.steps(); ++i) {
      if (std::isnan(evidence.advantages[i])) verdict.scale_step(i, 0, "not finite");
    }
    const Index usable = (weights.array() > 0).count();
    if (usable == 0) return;

    const Vector advantages = detail::standardise(evidence.advantages, weights,
                                                  detail::huber(evidence.advantages, weights));
    Vector solution = Vector::Zero(scores.parameters());
    for (Index round = 0; round < rounds; ++round) {
      const Index count = detail::share_in_round(eps / 2, usable, round);
      if (count == 0) continue;
      solution =
          detail::natural_gradient(scores, advantages, weights, evidence.cg, solution).direction;
      const Vector misfit = scores.times(solution) - advantages;
      const Vector outlying =
          (weights.array() > 0).select(detail::outlier_scores(scores, misfit, weights), 0.0F);
      for (const Index step : detail::largest(outlying, count)) {
        verdict.scale_step(step, 0, "outlying residual");
      }
    }
  }
};

}  // namespace rpg
