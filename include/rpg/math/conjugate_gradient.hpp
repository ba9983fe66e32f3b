#pragma once

#include <cmath>
#include <limits>
#include <rpg/core/types.hpp>

namespace rpg::detail {

/// Improves `x` towards a solution of A x = b, where apply(v) is A v and A is symmetric and
/// positive semi-definite. Stops early at a solution, or where A is flat.
template <class Apply, class AnyVector>
AnyVector conjugate_gradient(const Apply& apply, const AnyVector& b, AnyVector x, Index steps) {
  using Scalar = typename AnyVector::Scalar;
  // A residual below this is rounding error, and following it leads into the null space of A.
  const Scalar rounding = 100 * std::numeric_limits<Scalar>::epsilon();
  const Scalar solved = rounding * rounding * b.squaredNorm();

  AnyVector residual = b;
  if (!x.isZero(0)) residual -= apply(x);
  AnyVector direction = residual;
  Scalar error = residual.squaredNorm();
  for (Index step = 0; step < steps && error > solved; ++step) {
    const AnyVector image = apply(direction);
    const Scalar length = error / direction.dot(image);
    if (!std::isfinite(length) || length <= 0) break;
    x += length * direction;
    residual -= length * image;
    const Scalar previous = error;
    error = residual.squaredNorm();
    direction = residual + (error / previous) * direction;
  }
  return x;
}

}  // namespace rpg::detail
