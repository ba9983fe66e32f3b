#include <limits>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

// After rpg, which must be the first to include Eigen.
#include <Eigen/QR>

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;
using fixtures::Problem;

/// The shortest solution, by orthogonal factors and not by the normal equations.
VectorXd shortest_solution(const MatrixXd& x, const VectorXd& y) {
  return x.completeOrthogonalDecomposition().solve(y);
}

}  // namespace

TEST_CASE("Least squares gives the shortest solution at any rank") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const Index rows = GENERATE(1, 4, 300);
  Problem problem{rows, 8, 0.5, rng};
  if (GENERATE(false, true)) {
    problem.x.col(1) = problem.x.col(0);
    problem.x.col(4) = 3 * problem.x.col(2) - problem.x.col(3);
    problem.x.col(7).setZero();
  }
  const rpg::Fit fit = rpg::LeastSquares{}.fit(problem.x, problem.y, rng);
  CHECK(distance(fit.weights, shortest_solution(problem.x, problem.y)) < 1e-8);
  CHECK(fit.intercept == 0);
  CHECK(std::ssize(fit.kept) == rows);
}

TEST_CASE("Least squares does not depend on the units or the origin of the features") {
  rpg::Rng rng{1};
  const Problem problem{200, 4, 0.1, rng};
  const VectorXd units{{1e-9, 1, 1e9, 1e-3}};
  const rpg::LeastSquares regressor{.intercept = true};
  const rpg::Fit plain = regressor.fit(problem.x, problem.y, rng);

  MatrixXd x = problem.x * units.asDiagonal();
  x.col(1).array() += 1e7;
  const rpg::Fit fit = regressor.fit(x, problem.y, rng);
  CHECK(distance(fit.weights.cwiseProduct(units), plain.weights) < 1e-8);
  CHECK(fit.intercept + 1e7 * fit.weights[1] == near(plain.intercept, 1e-6));
}

TEST_CASE("The ridge spares the intercept, and can act on standardised features") {
  rpg::Rng rng{1};
  Problem problem{60, 4, 1, rng};
  problem.x.col(0) *= 10;
  problem.y.array() += 5;
  const bool standardise = GENERATE(false, true);

  // A ridge is the same as an extra row for each feature, with a target of 0.
  MatrixXd x = MatrixXd::Zero(64, 5);
  x.topLeftCorner(60, 4) = problem.x;
  x.col(4).head(60).setOnes();
  for (Index j = 0; j < 4; ++j) {
    const double variance =
        (problem.x.col(j).array() - problem.x.col(j).mean()).square().sum() / 59;
    x(60 + j, j) = std::sqrt(7 * (standardise ? variance : 1));
  }
  VectorXd y = VectorXd::Zero(64);
  y.head(60) = problem.y;
  const VectorXd expected = shortest_solution(x, y);

  const rpg::LeastSquares regressor{.intercept = true, .ridge = 7, .standardise = standardise};
  const rpg::Fit fit = regressor.fit(problem.x, problem.y, rng);
  CHECK(distance(fit.weights, expected.head(4)) < 1e-10);
  CHECK(fit.intercept == near(expected[4], 1e-10));
}

TEST_CASE("A constant feature beside an intercept gets no weight") {
  rpg::Rng rng{1};
  Problem problem{50, 3, 0, rng};
  problem.x.col(2).setConstant(0.1);
  const VectorXd y = (2 * problem.x.col(0)).array() + 3;
  const rpg::Fit fit = rpg::LeastSquares{.intercept = true}.fit(problem.x, y, rng);
  CHECK(distance(fit.weights, VectorXd{{2, 0, 0}}) < 1e-10);
  CHECK(fit.intercept == near(3, 1e-10));
}

TEST_CASE("In a ball, least squares meets the conditions for an optimum") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  Problem problem{GENERATE(3, 100), 6, 0.5, rng};
  problem.x.col(0) *= 100;
  const VectorXd free = shortest_solution(problem.x, problem.y);
  const auto within = [&](double radius) {
    return rpg::LeastSquares{.radius = radius}.fit(problem.x, problem.y, rng).weights;
  };
  CHECK(distance(within(1.1 * free.norm()), free) < 1e-7);

  // On the boundary, the way down points straight out of the ball.
  const double radius = GENERATE(0.9, 0.01) * free.norm();
  const VectorXd w = within(radius);
  const VectorXd downhill = problem.x.transpose() * (problem.y - problem.x * w);
  CHECK(w.norm() == near(radius, 1e-12));
  CHECK(distance(downhill.normalized(), w.normalized()) < 1e-6);
}

TEST_CASE("Sparse rows give the fit of dense ones") {
  rpg::Rng rng{1};
  MatrixXd x = fixtures::one_hot_rows(90, 7);
  if (GENERATE(false, true)) x.col(2).head(40).setConstant(0.5);
  const auto y = fixtures::random_matrix<VectorXd>(90, 1, rng);
  const rpg::LeastSquares regressor{.intercept = GENERATE(false, true),
                                    .ridge = GENERATE(0.0, 2.0),
                                    .radius = GENERATE(0.1, 9.0)};
  const rpg::Fit dense = regressor.fit(x, y, rng);
  const rpg::Fit sparse = regressor.fit(Eigen::SparseMatrix<double>{x.sparseView()}, y, rng);
  CHECK(distance(sparse.weights, dense.weights) < 1e-9);
  CHECK(sparse.intercept == near(dense.intercept, 1e-9));
}

TEST_CASE("Regressors leave out the rows that are not finite") {
  rpg::Rng rng{1};
  Problem problem{6, 2, 0, rng};
  problem.y[0] = std::numeric_limits<double>::quiet_NaN();
  problem.x(2, 1) = -std::numeric_limits<double>::infinity();
  problem.y[5] = 1e300;
  const rpg::Fit fit = rpg::LeastSquares{}.fit(problem.x, problem.y, rng);
  CHECK(fit.kept == std::vector<Index>{1, 3, 4});
  CHECK(distance(fit.weights, problem.weights) < 1e-10);

  problem.y.setConstant(problem.y[0]);
  const rpg::Fit none = rpg::Sever{}.fit(problem.x, problem.y, rng);
  CHECK_FALSE(none.trusted);
  CHECK(none.weights == VectorXd::Zero(2));
}

TEST_CASE("Projected gradient descent nears the best fit in its ball") {
  rpg::Rng rng{1};
  const Problem problem{2000, 5, 0.3, rng};
  const double radius = GENERATE(0.5, 2.0) * problem.weights.norm();
  const VectorXd best = rpg::LeastSquares{.radius = radius}.fit(problem.x, problem.y, rng).weights;
  const auto descend = [&](Index passes) {
    return rpg::ProjectedGradient{.radius = radius, .learning_rate = 0.002, .passes = passes}
        .fit(problem.x, problem.y, rng)
        .weights;
  };
  const VectorXd w = descend(40);
  CHECK(w.norm() <= radius);
  CHECK(distance(w, best) < 0.02 * best.norm());
  CHECK(distance(w, best) < distance(descend(1), best));
}

TEST_CASE("The default step of projected gradient descent suits any scale") {
  rpg::Rng rng{1};
  const Problem problem{5000, 3, 0, rng};
  const double scale = GENERATE(1e-6, 1e6);
  const rpg::Fit fit = rpg::ProjectedGradient{}.fit(MatrixXd{scale * problem.x}, problem.y, rng);
  CHECK(distance(scale * fit.weights, problem.weights) < 0.03 * problem.weights.norm());
}

TEST_CASE("Regressors refuse bad options and shapes") {
  rpg::Rng rng{1};
  const Problem p{5, 2, 0, rng};
  CHECK_THROWS_WITH(rpg::LeastSquares{.ridge = -1}.fit(p.x, p.y, rng), says("ridge is -1"));
  CHECK_THROWS_WITH(rpg::LeastSquares{.radius = 0}.fit(p.x, p.y, rng), says("radius is 0"));
  CHECK_THROWS_WITH(rpg::LeastSquares{}.fit(p.x, p.weights, rng), says("y has size 2"));
  CHECK_THROWS_WITH(rpg::LeastSquares{}.fit(MatrixXd(0, 2), {}, rng), says("samples is 0"));
  CHECK_THROWS_WITH(rpg::ProjectedGradient{.passes = 0}.fit(p.x, p.y, rng), says("passes is 0"));
  CHECK_THROWS_WITH((rpg::Sever{rpg::LeastSquares{}, rpg::TrimFraction{.eps = 0.5}}),
                    says("eps is 0.5, but must be in [0, 0.5)"));
  CHECK_THROWS_WITH((rpg::Sever{rpg::LeastSquares{}, rpg::VarianceThreshold{.slack = 0.5}}),
                    says("slack is 0.5"));
}
