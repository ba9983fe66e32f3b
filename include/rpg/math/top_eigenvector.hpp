#pragma once

#include <algorithm>
#include <cmath>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <vector>

// After types.hpp, which must be the first to include Eigen.
#include <Eigen/Eigenvalues>

namespace rpg::detail {

/// The unit eigenvector with the largest eigenvalue λ of a positive semi-definite A, where apply(v)
/// is A v. For A = RᵀR that is R's top right singular vector. Uses Lanczos's method, until
/// ‖A v − λ v‖ ≤ tolerance × λ or the steps run out. Returns zero if A is zero or not finite.
template <class AnyVector, class Apply>
AnyVector top_eigenvector(const Apply& apply, Index size, Index steps, double tolerance) {
  using Scalar = typename AnyVector::Scalar;
  steps = std::min(steps, size);

  // Any start will do that is not orthogonal to the answer.
  Rng rng{0};
  AnyVector next(size);
  for (Scalar& x : next) x = static_cast<Scalar>(rng.uniform(-1, 1));
  next.normalize();

  std::vector<AnyVector> basis;
  Eigen::VectorXd diagonal(steps);
  Eigen::VectorXd off_diagonal(steps);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> projected;
  for (Index k = 0; k < steps; ++k) {
    basis.push_back(next);
    next = apply(next);
    diagonal[k] = basis.back().dot(next);
    // Rounding spoils the three-term recurrence, and next to apply() this costs nothing.
    for (auto q = basis.rbegin(); q != basis.rend(); ++q) next -= q->dot(next) * *q;
    off_diagonal[k] = next.template cast<double>().norm();
    if (!(diagonal[0] > 0) || !std::isfinite(off_diagonal[k])) return AnyVector::Zero(size);

    // Eigen's test for convergence takes the entries to be of order one.
    const double unit = diagonal.head(k + 1).maxCoeff();
    projected.computeFromTridiagonal(diagonal.head(k + 1) / unit, off_diagonal.head(k) / unit);
    const double residual = off_diagonal[k] * std::abs(projected.eigenvectors()(k, k));
    if (residual <= tolerance * unit * projected.eigenvalues()[k]) break;
    next /= static_cast<Scalar>(off_diagonal[k]);
  }

  AnyVector top = AnyVector::Zero(size);
  const Index last = std::ssize(basis) - 1;
  for (Index k = 0; k <= last; ++k) {
    top += static_cast<Scalar>(projected.eigenvectors()(k, last)) * basis[k];
  }
  return top.normalized();
}

}  // namespace rpg::detail
