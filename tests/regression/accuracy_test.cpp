// How accurate least squares is, and how accurate it says that it is.

#include <cmath>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;
using fixtures::Problem;

constexpr rpg::LeastSquares with_intercept{.intercept = true};

}  // namespace

TEST_CASE("Least squares loses digits with the condition number, and not with its square") {
  // All numbers are whole multiples of a power of two, so the targets fit without rounding.
  const double gap = std::ldexp(1, -GENERATE(6, 12, 18, 24, 30, 36));
  rpg::Rng rng{1};
  MatrixXd x(600, 3);
  for (double& value : x.reshaped()) value = static_cast<double>(rng.below(201) - 100);
  x.col(1) = x.col(0) + gap * x.col(1);
  const VectorXd truth{{3, -2, 1}};
  const rpg::LeastSquares regressor{.intercept = GENERATE(false, true)};
  const Eigen::SparseMatrix<double> sparse = x.sparseView();
  for (const rpg::Fit& fit :
       {regressor.fit(x, x * truth, rng), regressor.fit(sparse, x * truth, rng)}) {
    CAPTURE(gap);
    CHECK(distance(fit.weights, truth) < 1e-14 / gap);
    CHECK(fit.trusted);
    CHECK(fit.dropped_directions == 0);
  }
}

TEST_CASE("Least squares says when it has dropped a direction") {
  rpg::Rng rng{1};
  Problem problem{100, 4, 1, rng};
  problem.x.col(3) = 0.1 * problem.x.col(0) - 7 * problem.x.col(1);
  const double units = GENERATE(1.0, 1e-170);
  const rpg::Fit exact = with_intercept.fit(MatrixXd{units * problem.x}, problem.y, rng);
  const rpg::Fit fewer = with_intercept.fit(MatrixXd{problem.x.leftCols(3)}, problem.y, rng);
  CHECK(exact.trusted);
  CHECK(exact.dropped_directions == 1);
  CHECK((exact.standard_errors.array().isInf() == Eigen::Array<bool, 4, 1>{true, true, false, true})
            .all());
  CHECK(units * exact.standard_errors[2] == Approx(fewer.standard_errors[2]));
  CHECK(exact.intercept_error == Approx(fewer.intercept_error));

  MatrixXd powers(100, 30);
  for (Index j = 0; j < 30; ++j)
    powers.col(j) = Eigen::ArrayXd::LinSpaced(100, 1, 2).pow(static_cast<double>(j));
  CHECK(rpg::LeastSquares{}.fit(powers, problem.y, rng).doubt == rpg::Doubt::ill_conditioned);
}

TEST_CASE("Features and targets may be as small as 1e-170") {
  rpg::Rng rng{1};
  Problem problem{200, 3, 0.1, rng};
  problem.y[0] = 50;
  const auto check = [&](const auto& regressor, const VectorXd& units, double target_unit) {
    rpg::Rng first{1};
    rpg::Rng second{1};
    const rpg::Fit usual = regressor.fit(problem.x, problem.y, first);
    const rpg::Fit fit =
        regressor.fit(MatrixXd{problem.x * units.asDiagonal()}, target_unit * problem.y, second);
    CHECK(fit.trusted);
    CHECK(distance(fit.weights.cwiseProduct(units / target_unit), usual.weights) < 1e-9);
  };
  const double target_unit = GENERATE(1.0, 1e-170);
  const VectorXd tiny = VectorXd::Constant(3, 1e-170);
  check(rpg::ProjectedGradient{}, tiny, target_unit);
  for (const VectorXd& units : {tiny, VectorXd{{1, 1e-170, 1e20}}}) {
    check(rpg::LeastSquares{}, units, target_unit);
    check(rpg::LeastSquares{.intercept = true, .ridge = 30, .standardise = true}, units,
          target_unit);
    check(rpg::Sever{with_intercept}, units, target_unit);
  }
  const rpg::Fit bounded = rpg::LeastSquares{.radius = 0.5}.fit(problem.x, problem.y, rng);
  const rpg::Fit small =
      rpg::LeastSquares{.radius = 0.5e170}.fit(MatrixXd{1e-170 * problem.x}, problem.y, rng);
  CHECK(distance(1e-170 * small.weights, bounded.weights) < 1e-9);
}

TEST_CASE("A line has the textbook's noise, standard errors and predictions") {
  // The slope is 0.6, the residuals' squares add up to 2.4, and those of x about its mean to 10.
  const MatrixXd x = VectorXd::LinSpaced(5, 1, 5);
  rpg::Rng rng{1};
  const rpg::Fit fit = with_intercept.fit(x, VectorXd{{2, 4, 5, 4, 5}}, rng);
  CHECK(fit.noise == Approx(std::sqrt(0.8)));
  CHECK(fit.standard_errors[0] == Approx(std::sqrt(0.08)));
  CHECK(fit.intercept_error == Approx(std::sqrt(0.8 * (0.2 + 0.9))));
  CHECK(fit.predict(MatrixXd{{10}})[0] == Approx(8.2));
  CHECK_THROWS_WITH(fit.predict(MatrixXd(1, 2)), says("a row of x has size 2"));
  CHECK(std::isnan(with_intercept.fit(MatrixXd{x.topRows(2)}, VectorXd{{1, 3}}, rng).noise));
}

TEST_CASE("The intervals from the standard errors cover about 95% of the true weights", "[slow]") {
  const auto [rows, bad, student] =
      GENERATE(table<Index, Index, double>({{30, 0, 2.056}, {30, 3, 2.069}, {200, 20, 1.974}}));
  CAPTURE(rows, bad);
  constexpr int draws = 300;
  rpg::Rng rng{1};
  const auto coverage = [&, rows = rows, bad = bad, student = student](const auto& regressor) {
    Index covered = 0;
    for (int draw = 0; draw < draws; ++draw) {
      Problem problem{rows, 3, 1, rng};
      problem.y.head(bad).array() += 12;
      const rpg::Fit fit = regressor.fit(problem.x, problem.y, rng);
      covered +=
          ((fit.weights - problem.weights).array().abs() < student * fit.standard_errors.array())
              .count();
      covered += std::abs(fit.intercept) < student * fit.intercept_error ? 1 : 0;
    }
    return static_cast<double>(covered) / (4 * draws);
  };
  CHECK(coverage(rpg::Sever{with_intercept}) == near(0.945, 0.025));
  CHECK(coverage(rpg::Sever{with_intercept, rpg::TrimFraction{}}) > 0.9);
  if (bad == 0) CHECK(coverage(with_intercept) == near(0.95, 0.02));
}
