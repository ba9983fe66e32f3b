#pragma once

#include <cmath>
#include <rpg/filter/filtered_cg.hpp>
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

RPG_INLINE void FilteredCg::inspect(const Evidence& evidence, Verdict& verdict) const {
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

}  // namespace rpg
