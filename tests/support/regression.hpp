#pragma once

#include <rpg/rpg.hpp>

#include "support/fixtures.hpp"

namespace fixtures {

/// y = x·weights + noise, with standard normal x.
struct Problem {
  Problem(Index rows, Index columns, double noise, rpg::Rng& rng)
      : x{random_matrix<Eigen::MatrixXd>(rows, columns, rng)},
        weights{random_matrix<Eigen::VectorXd>(columns, 1, rng)},
        y{x * weights + noise * random_matrix<Eigen::VectorXd>(rows, 1, rng)} {}

  Eigen::MatrixXd x;
  Eigen::VectorXd weights;
  Eigen::VectorXd y;
};

/// One-hot rows that take the columns in turn.
inline Eigen::MatrixXd one_hot_rows(Index rows, Index columns) {
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(rows, columns);
  for (Index i = 0; i < rows; ++i) x(i, i % columns) = 1;
  return x;
}

inline double distance(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
  return (a - b).norm();
}

}  // namespace fixtures
