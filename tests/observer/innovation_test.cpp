#include <Eigen/LU>
#include <numbers>
#include <rpg/core/rng.hpp>
#include <rpg/observer/innovation.hpp>

#include "support/catch.hpp"

TEST_CASE("Sweeping readings in and out agrees with the inverse of their covariance") {
  const Index size = GENERATE(1, 7, 17, 32);
  rpg::Rng rng{static_cast<std::uint64_t>(size)};
  Eigen::MatrixXd root(size, size + 2);
  Eigen::VectorXd errors(size);
  for (double& x : root.reshaped()) x = rng.normal();
  for (double& x : errors) x = rng.normal();
  const Eigen::MatrixXd covariance = root * root.transpose();

  rpg::detail::Innovation innovation{errors, covariance};
  for (Index j = 0; j < size; ++j) innovation.toggle(j);
  // With its row and column made those of the identity, a reading that is left out has no say.
  Eigen::MatrixXd kept = covariance;
  Eigen::VectorXd kept_errors = errors;
  for (Index j = 1; j < size; j += 3) {
    innovation.toggle(j);
    kept.row(j).setZero();
    kept.col(j).setUnit(j);
    kept_errors[j] = 0;
  }
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu{kept};
  const Eigen::MatrixXd inverse = lu.inverse();
  const Eigen::VectorXd weighted = inverse * kept_errors;

  const double constant = static_cast<double>(innovation.count()) * std::log(2 * std::numbers::pi);
  CHECK(innovation.log_density() ==
        near(-(kept_errors.dot(weighted) + std::log(lu.determinant()) + constant) / 2, 1e-6));
  CHECK((innovation.solve(errors) - weighted).norm() < 1e-7);
  for (Index j = 0; j < size; ++j) {
    const double expected = innovation.uses(j) ? weighted[j] / inverse(j, j)
                                               : errors[j] - covariance.col(j).dot(weighted);
    CHECK(innovation.residual(j) == near(expected, 1e-7));
  }
}
