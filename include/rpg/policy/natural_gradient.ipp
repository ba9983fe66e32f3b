#pragma once

#include <rpg/math/conjugate_gradient.hpp>
#include <rpg/policy/natural_gradient.hpp>
#include <utility>

namespace rpg::detail {

RPG_INLINE NaturalGradient natural_gradient(const Scores& scores, const Vector& advantages,
                                            const Vector& weights, const CgOptions& cg,
                                            Vector guess) {
  const Vector shares = weights / weights.sum();
  const auto fisher_times = [&](const Vector& v) -> Vector {
    return scores.gram_times(shares, v) + static_cast<float>(cg.damping) * v;
  };
  Vector gradient = scores.transpose_times(shares.cwiseProduct(advantages));
  Vector direction = conjugate_gradient(fisher_times, gradient, std::move(guess), cg.steps);
  return {std::move(gradient), std::move(direction)};
}

}  // namespace rpg::detail
