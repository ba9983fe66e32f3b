#pragma once

#include <rpg/core/errors.hpp>
#include <rpg/mdp/linear_mdp.hpp>
#include <utility>

namespace rpg {

RPG_INLINE LinearMdp::LinearMdp(const Eigen::MatrixXd& phi, const Eigen::MatrixXd& mu,
                                const Eigen::VectorXd& theta, MdpOptions options)
    : TabularMdp{product("a column of mu", phi, mu), product("theta", phi, theta),
                 std::move(options)},
      features_{phi, actions()} {
  constexpr double tolerance = 1e-9;
  for (Index i = 0; i < phi.rows(); ++i) {
    if (const double length = phi.row(i).norm(); length > 1 + tolerance) {
      detail::refuse("row ", i, " of phi has length ", length, ", but that must be in [0, 1]");
    }
    if (const double mean = rewards()[i]; mean < -tolerance || mean > 1 + tolerance) {
      detail::refuse("row ", i, " of phi has mean reward ", mean, ", but that must be in [0, 1]");
    }
  }
}

RPG_INLINE Eigen::MatrixXd LinearMdp::product(const char* name, const Eigen::MatrixXd& phi,
                                              const Eigen::MatrixXd& right) {
  detail::require_size(name, right.rows(), phi.cols());
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(phi.rows(), right.cols());
  detail::for_each_entry(phi, [&](Index i, Index j, double value) {
    if (value != 0) result.row(i) += value * right.row(j);
  });
  return result;
}

}  // namespace rpg
