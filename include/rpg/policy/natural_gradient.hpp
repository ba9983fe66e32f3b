#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/core/types.hpp>
#include <rpg/math/conjugate_gradient.hpp>
#include <rpg/policy/scores.hpp>
#include <utility>

namespace rpg {

/// How the natural gradient is solved for.
struct CgOptions {
  Index steps = 10;      ///< The iterations of conjugate gradient.
  double damping = 0.1;  ///< Added to the diagonal of the Fisher matrix.

  void validate() const {
    detail::require_in("cg.steps", steps, detail::at_least_one);
    detail::require_in("cg.damping", damping, detail::non_negative);
  }
};

namespace detail {

struct NaturalGradient {
  Vector gradient;   ///< g = Gᵀ (w ∘ advantages) / Σw
  Vector direction;  ///< x with (F + damping I) x ≈ g, where F = Gᵀ diag(w) G / Σw
};

/// Regresses the advantages on the scores, starting from `guess`.
inline NaturalGradient natural_gradient(const Scores& scores, const Vector& advantages,
                                        const Vector& weights, const CgOptions& cg, Vector guess) {
  const Vector shares = weights / weights.sum();
  const auto fisher_times = [&](const Vector& v) -> Vector {
    return scores.gram_times(shares, v) + static_cast<float>(cg.damping) * v;
  };
  Vector gradient = scores.transpose_times(shares.cwiseProduct(advantages));
  Vector direction = conjugate_gradient(fisher_times, gradient, std::move(guess), cg.steps);
  return {std::move(gradient), std::move(direction)};
}

}  // namespace detail
}  // namespace rpg
