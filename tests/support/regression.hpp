#pragma once

#include <rpg/rpg.hpp>

#include "support/fixtures.hpp"

namespace fixtures {

/// y = x·weights + noise, with standard normal x.
struct Problem {
  Problem(Index rows, Index columns, double noise, rpg::Rng& rng);

  Eigen::MatrixXd x;
  Eigen::VectorXd weights;
  Eigen::VectorXd y;
};

/// One-hot rows that take the columns in turn.
Eigen::MatrixXd one_hot_rows(Index rows, Index columns);

double distance(const Eigen::VectorXd& a, const Eigen::VectorXd& b);

/// The rows that a fit left out, counted from 1.
std::vector<Index> left_out(const rpg::Fit& fit, Index rows);

}  // namespace fixtures
