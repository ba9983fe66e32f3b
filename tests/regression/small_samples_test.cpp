// SEVER's robust start on few rows, and on clusters that bend the fit towards themselves.

#include <algorithm>
#include <cmath>
#include <rpg/regression/group_test.hpp>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::Problem;

constexpr rpg::LeastSquares with_intercept{.intercept = true};

}  // namespace

TEST_CASE("The group test has the critical values of Student's t and of F") {
  // With 20 rows and 3 features, one row is an outlier if |t| > 3.581 on 16 degrees of freedom.
  const auto share_at = [](double t) { return 1 / (1 + t * t / 16); };
  CHECK(rpg::detail::is_outlying_group(20, 3, 1, share_at(3.61)));
  CHECK_FALSE(rpg::detail::is_outlying_group(20, 3, 1, share_at(3.58)));
  // For two rows the tail is exactly share^((n − p − 2) / 2).
  const double critical = std::pow(0.05 / (50.0 * 49 / 2), 2.0 / 45);
  CHECK(rpg::detail::is_outlying_group(50, 3, 2, critical - 1e-6));
  CHECK_FALSE(rpg::detail::is_outlying_group(50, 3, 2, critical + 1e-6));
  CHECK(rpg::detail::chauvenet_cutoff(20) == near(2.2414, 1e-4));
}

TEST_CASE("On clean normal data SEVER is nearly as efficient as least squares", "[slow]") {
  const auto [rows, columns, draws, least] = GENERATE(table<Index, Index, int, double>(
      {{8, 1, 1000, 0.75}, {20, 3, 1000, 0.85}, {200, 5, 100, 0.95}}));
  CAPTURE(rows, columns);
  rpg::Rng rng{1};
  double least_squares = 0;
  double sever = 0;
  for (int draw = 0; draw < draws; ++draw) {
    const Problem problem{rows, columns, 1, rng};
    const auto error = [&](const auto& regressor) {
      const rpg::Fit fit = regressor.fit(problem.x, problem.y, rng);
      return (fit.predict(problem.x) - problem.x * problem.weights).squaredNorm();
    };
    least_squares += error(with_intercept);
    sever += error(rpg::Sever{with_intercept});
  }
  CHECK(least_squares / sever > least);
}

TEST_CASE("Among 20 to 30 rows SEVER removes three errors of 7 to 12 deviations", "[slow]") {
  rpg::Rng rng{1};
  int successes = 0;
  for (int draw = 0; draw < 300; ++draw) {
    Problem problem{20 + rng.below(11), 1 + rng.below(4), 1, rng};
    for (double& target : problem.y.head(3))
      target += rng.uniform(7, 12) * (draw % 2 == 0 || rng.uniform() < 0.5 ? 1 : -1);
    successes +=
        rpg::Sever{with_intercept}.fit(problem.x, problem.y, rng).kept.front() >= 3 ? 1 : 0;
  }
  CHECK(successes >= 285);
}

TEST_CASE("SEVER removes a tight cluster that the fit passes through, and keeps honest ones") {
  rpg::Rng rng{GENERATE(1U, 2U)};
  Problem problem{600, 20, 1, rng};
  // The cluster lies along a direction in which the other rows hardly vary.
  const Eigen::VectorXd across = Eigen::VectorXd::Constant(20, 1 / std::sqrt(20.0));
  problem.x -= 0.9 * (problem.x * across) * across.transpose();
  problem.x.topRows(90) = (0.05 * problem.x.topRows(90)).rowwise() + 12 * across.transpose();
  problem.y = problem.x * problem.weights + fixtures::random_matrix<VectorXd>(600, 1, rng);
  const rpg::Sever sever{rpg::LeastSquares{.intercept = true, .ridge = 100}};
  const auto kept_of_cluster = [&](const MatrixXd& x) {
    const rpg::Fit fit = sever.fit(x, problem.y, rng);
    return std::ranges::count_if(fit.kept, [](Index row) { return row < 90; });
  };
  CHECK(kept_of_cluster(problem.x) == 90);

  problem.y.head(90).array() += 100;
  CHECK(kept_of_cluster(problem.x) == 0);
}

TEST_CASE("A cluster's shift is no outlier if a feature of its own explains it") {
  rpg::Rng rng{1};
  Problem problem{300, 3, 1, rng};
  problem.x.col(0).head(40).setConstant(8);
  problem.y = problem.x * problem.weights + fixtures::random_matrix<VectorXd>(300, 1, rng);
  const std::vector<Index> rows = rpg::detail::all_of(300);
  const auto cluster = [&] {
    return rpg::detail::shifted_cluster(problem.x, problem.y, rows, problem.x.col(0));
  };
  CHECK(cluster().empty());
  problem.y.head(40).array() += 20;
  CHECK(cluster() == rpg::detail::all_of(40));
  problem.x.col(2).setZero().head(40).setOnes();
  CHECK(cluster().empty());
}

TEST_CASE("Among many rows SEVER spares all but the far tail of honest, skewed noise") {
  rpg::Rng rng{1};
  Problem problem{2000, 3, 0, rng};
  for (double& target : problem.y) target -= std::log(rng.uniform());
  CHECK(rpg::Sever{with_intercept}.fit(problem.x, problem.y, rng).kept.size() > 1960);
}
