#pragma once

#include <concepts>
#include <limits>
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
  ill_conditioned,    ///< The features are so nearly dependent that rounding has decided the fit.
};

/// A linear model y ≈ x·weights + intercept, and the samples that it rests on.
struct Fit {
  Eigen::VectorXd weights{};
  double intercept = 0;
  std::vector<Index> kept{};  ///< The rows that were used, in order.
  bool trusted = true;        ///< False if the weights should not be relied on.
  Doubt doubt = Doubt::none;  ///< Why the fit is not trusted.
  /// The standard deviation of a target about the model. It is NaN if no degree of freedom is left.
  double noise = std::numeric_limits<double>::quiet_NaN();
  /// Those of the weights, for independent noise of one size. They are infinite for a weight that
  /// the data leave open. `LeastSquares` gives them and the noise, and so does a `Sever` around it.
  Eigen::VectorXd standard_errors{};
  double intercept_error = 0;  ///< The standard error of the intercept.
  /// How many combinations of the features never vary. The weights have no part along those.
  Index dropped_directions = 0;

  /// x·weights + intercept, for each row of a dense or sparse matrix.
  template <class AnyMatrix>
  Eigen::VectorXd predict(const AnyMatrix& x) const {
    detail::require_size("a row of x", x.cols(), weights.size());
    return Eigen::VectorXd{x * weights}.array() + intercept;
  }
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
