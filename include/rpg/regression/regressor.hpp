#pragma once

#include <concepts>
#include <rpg/core/errors.hpp>
#include <rpg/core/rng.hpp>
#include <rpg/core/types.hpp>
#include <vector>

namespace rpg {

/// Why a bundled regressor does not trust its fit.
enum class Doubt {
  none,
  no_rows,            ///< No row was left.
  too_many_outliers,  ///< The outliers seem to be the majority.
  lost_weight,        ///< All the rows that determine some weight were left out.
};

/// A linear model y ≈ x·weights + intercept, and the samples that it rests on.
struct Fit {
  Eigen::VectorXd weights{};
  double intercept = 0;
  std::vector<Index> kept{};  ///< The rows that were used, in order.
  bool trusted = true;        ///< False if the weights should not be relied on.
  Doubt doubt = Doubt::none;  ///< Why the fit is not trusted.
};

/// Fits a linear model to the rows of `x`. The bundled ones also take an Eigen::SparseMatrix.
template <class R>
concept Regressor = requires(const R regressor, const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                             Rng& rng) {
  { regressor.fit(x, y, rng) } -> std::convertible_to<Fit>;
  requires std::copy_constructible<R>;
};

/// What theory says of a learner's regression problems. A regressor with a member
/// `assume(const RegressionBounds&)` is told it, and may fill in the options that its user left
/// unset.
struct RegressionBounds {
  double radius;  ///< W: a bound on the length of the true weights.
  double noise;   ///< A bound on the standard deviation of a clean target, given its features.
};

namespace detail {

inline void distrust(Fit& fit, Doubt doubt) {
  fit.trusted = false;
  fit.doubt = doubt;
}

inline void check(const Fit& fit, Index rows, Index columns) {
  require_size("a regressor's weights", fit.weights.size(), columns);
  for (const Index row : fit.kept) require_index("a regressor's kept row", row, rows);
}

template <class Component>
Component assuming(Component component, const RegressionBounds& bounds) {
  if constexpr (requires { component.assume(bounds); }) component.assume(bounds);
  return component;
}

}  // namespace detail
}  // namespace rpg
