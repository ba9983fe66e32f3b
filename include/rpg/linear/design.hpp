#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/types.hpp>
#include <rpg/math/psd_solver.hpp>
#include <span>

// How often to play each policy of a cover. A policy's covariance is E[φφᵀ] under its occupancy, as
// PsdSolver takes it. These are templates only so that a program that does not call them does not
// compile them.

namespace rpg::detail {

/// Σ weightᵢ × covarianceᵢ + ridge × I. It is a single column if they all are.
template <class Square>
Square weighted_sum(std::span<const Square> covariances, const Eigen::VectorXd& weights,
                    double ridge) {
  Square sum = Square::Zero(
      covariances.front().rows(),
      std::ranges::max_element(covariances, {}, [](const Square& a) { return a.cols(); })->cols());
  for (Index i = 0; i < weights.size(); ++i) {
    if (covariances[i].cols() == 1) {
      diagonal_of(sum) += weights[i] * covariances[i].col(0);
    } else {
      sum += weights[i] * covariances[i];
    }
  }
  diagonal_of(sum).array() += ridge;
  return sum;
}

/// The weights α that minimise tr Σ⁻¹, for Σ = Σ αᵢ Σᵢ + ridge × I: the A-optimal design. With
/// one-hot features that is the sum of 1 / share, so the least visited pairs count most.
///
/// It takes Torsney's (1983) multiplicative steps, αᵢ ← αᵢ √tr(Σ⁻¹ Σᵢ Σ⁻¹).
template <class Square>
Eigen::VectorXd balanced_weights(std::span<const Square> covariances, double ridge) {
  constexpr int steps = 50;
  const Index count = std::ssize(covariances);
  Eigen::VectorXd weights = Eigen::VectorXd::Constant(count, 1 / static_cast<double>(count));
  for (int step = 0; step < steps; ++step) {
    Square squared = PsdSolver<Square>{weighted_sum(covariances, weights, ridge)}.inverse();
    squared = squared.cols() == 1 ? Square{squared.cwiseAbs2()} : Square{squared * squared};
    Eigen::VectorXd next = weights;
    for (Index i = 0; i < count; ++i) {
      const Square& own = covariances[i];
      const double gain =
          own.cols() == 1 ? diagonal_of(squared).dot(own.col(0)) : squared.cwiseProduct(own).sum();
      next[i] *= std::sqrt(std::max(0.0, gain));
    }
    if (next.sum() > 0) weights = next / next.sum();
  }
  return weights;
}

}  // namespace rpg::detail
