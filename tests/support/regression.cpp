#include "support/regression.hpp"

namespace fixtures {

Problem::Problem(Index rows, Index columns, double noise, rpg::Rng& rng)
    : x{random_matrix<Eigen::MatrixXd>(rows, columns, rng)},
      weights{random_matrix<Eigen::VectorXd>(columns, 1, rng)},
      y{x * weights + noise * random_matrix<Eigen::VectorXd>(rows, 1, rng)} {}

Eigen::MatrixXd one_hot_rows(Index rows, Index columns) {
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(rows, columns);
  for (Index i = 0; i < rows; ++i) x(i, i % columns) = 1;
  return x;
}

double distance(const Eigen::VectorXd& a, const Eigen::VectorXd& b) { return (a - b).norm(); }

std::vector<Index> left_out(const rpg::Fit& fit, Index rows) {
  std::vector<Index> missing;
  for (Index row = 0; row < rows; ++row) {
    if (!std::binary_search(fit.kept.begin(), fit.kept.end(), row)) missing.push_back(row + 1);
  }
  return missing;
}

}  // namespace fixtures
