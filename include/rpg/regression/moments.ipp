#pragma once

#include <rpg/regression/moments.hpp>

namespace rpg::detail {

RPG_INLINE Eigen::VectorXd Moments::outer_times(const Eigen::VectorXd& v) const {
  if (outer.cols() == 1) return outer.col(0).cwiseProduct(v);
  return outer * v;
}

RPG_INLINE void Moments::make_full() {
  if (outer.cols() == 1) outer = Eigen::MatrixXd{outer.col(0).asDiagonal()};
}

}  // namespace rpg::detail
