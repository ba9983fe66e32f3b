#pragma once

#include <rpg/core/rng.hpp>
#include <rpg/regression/regressor.hpp>
#include <rpg/regression/rows.hpp>
#include <span>

namespace rpg::detail {

/// Fits one regressor to ever fewer rows. This general form starts afresh each time; a regressor
/// that can do better specialises it. It is a view: the arguments must outlive it.
template <class R, class Rows>
class Refitter {
 public:
  Refitter(const R& regressor, const Rows& x, const Eigen::VectorXd& y)
      : regressor_{regressor}, x_{x}, y_{y} {}

  /// `rows` are those of the last call, or all, less `removed`.
  Fit fit(std::span<const Index> rows, std::span<const Index> /*removed*/, Rng& rng) const {
    return fit_rows(x_, y_, rows, [&](const Rows& x, const Eigen::VectorXd& y) -> Fit {
      return regressor_.fit(x, y, rng);
    });
  }

 private:
  const R& regressor_;
  const Rows& x_;
  const Eigen::VectorXd& y_;
};

}  // namespace rpg::detail
