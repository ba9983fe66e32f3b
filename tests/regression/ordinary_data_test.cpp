// SEVER and least squares on data as people have them: with an intercept, in any units, far from 0.

#include <cmath>
#include <rpg/rpg.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;
using fixtures::left_out;
using fixtures::Problem;

constexpr rpg::LeastSquares with_intercept{.intercept = true};

MatrixXd beside_ones(const MatrixXd& x) {
  MatrixXd both = MatrixXd::Ones(x.rows(), x.cols() + 1);
  both.leftCols(x.cols()) = x;
  return both;
}

}  // namespace

TEST_CASE("SEVER removes loud targets, with an intercept or a column of ones") {
  rpg::Rng rng{GENERATE(1U, 2U)};
  const Index bad = GENERATE(50, 150, 400);
  CAPTURE(bad);
  const auto x = fixtures::random_matrix<MatrixXd>(1000, 1, rng);
  VectorXd y = (2 * x + 0.5 * fixtures::random_matrix<MatrixXd>(1000, 1, rng)).array() + 1;
  y.head(bad).array() += 1000;

  const rpg::Fit fit = rpg::Sever{with_intercept}.fit(x, y, rng);
  CHECK(fit.trusted);
  CHECK(fit.intercept == near(1, 0.1));
  CHECK(distance(rpg::Sever{}.fit(beside_ones(x), y, rng).weights, VectorXd{{2, 1}}) < 0.1);
  if (bad > 50) return;
  for (const bool plain : {false, true}) {
    const rpg::Sever trim{with_intercept, rpg::TrimFraction{}, {.plain = plain}};
    CHECK(trim.fit(x, y, rng).intercept == near(1, 0.1));
  }
}

TEST_CASE("SEVER withstands 35% of outliers at far-out features") {
  rpg::Rng rng{GENERATE(1U, 2U)};
  const Index columns = GENERATE(1, 5, 30);
  const bool clustered = GENERATE(false, true);
  CAPTURE(columns, clustered);
  Problem problem{400, columns, 0.1, rng};
  if (clustered) {
    problem.x.topRows(140).setConstant(50);
    problem.y.head(140).setConstant(-1000);
  } else {
    problem.x.topRows(140) *= 1000;
  }
  const rpg::Fit fit = rpg::Sever{with_intercept}.fit(problem.x, problem.y, rng);
  CHECK(fit.trusted);
  CHECK(distance(fit.weights, problem.weights) < 0.06);
}

TEST_CASE("SEVER finds the outlier among a handful of rows") {
  rpg::Rng rng{1};
  const VectorXd y{{2.1, 2.4, 1.9, 2.2, 40}};
  CHECK(rpg::Sever{}.fit(MatrixXd{MatrixXd::Ones(5, 1)}, y, rng).weights[0] == Approx(2.15));

  const MatrixXd x = VectorXd::LinSpaced(8, 1, 8);
  const VectorXd line{{1.1, 1.9, 3.0, -50, 5.1, 5.9, 7.0, 90}};
  CHECK(left_out(rpg::Sever{with_intercept}.fit(x, line, rng), 8) == std::vector<Index>{4, 8});
}

TEST_CASE("SEVER keeps the same rows in any units, and from any origin") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  Problem problem{300, 4, 0.5, rng};
  problem.x.topRows(15).array() += 2;
  problem.y.head(15).array() -= 30;
  const VectorXd units{{1e5, 1e-4, 1, -30}};
  MatrixXd x = problem.x * units.asDiagonal();
  x.rowwise() += Eigen::RowVector4d{0, 1, 1.6e9, -7};
  const VectorXd y = 1e-3 * problem.y.array() + 273;

  const auto check = [&](const auto& sever, const auto& as_given) {
    rpg::Rng first{1};
    rpg::Rng second{1};
    const rpg::Fit plain = sever.fit(as_given(problem.x), problem.y, first);
    const rpg::Fit fit = sever.fit(as_given(x), y, second);
    CHECK(plain.kept.front() >= 15);
    CHECK(fit.kept == plain.kept);
    CHECK(distance(1e3 * fit.weights.head(4).cwiseProduct(units), plain.weights.head(4)) < 1e-4);
  };
  const auto dense = [](const MatrixXd& m) { return m; };
  const auto sparse = [](const MatrixXd& m) { return Eigen::SparseMatrix<double>{m.sparseView()}; };
  check(rpg::Sever{with_intercept}, dense);
  check(rpg::Sever{with_intercept}, sparse);
  check(rpg::Sever{}, beside_ones);
  check(rpg::Sever{with_intercept, rpg::TrimFraction{}}, dense);
  check(rpg::Sever{with_intercept, rpg::TrimFraction{}}, sparse);
  check(rpg::Sever{rpg::LeastSquares{}, rpg::TrimFraction{}}, beside_ones);
}

TEST_CASE("SEVER does not take a ridge's bias for outliers") {
  rpg::Rng rng{1};
  const Problem problem{500, 5, 0.01, rng};
  const rpg::Fit fit = rpg::Sever{rpg::LeastSquares{.ridge = 500}}.fit(problem.x, problem.y, rng);
  CHECK(fit.kept.size() == 500);
}

TEST_CASE("SEVER gives each small group the level of its majority") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const MatrixXd groups = fixtures::one_hot_rows(140, 20);
  const VectorXd levels = 50 * fixtures::random_matrix<VectorXd>(20, 1, rng);
  VectorXd y = groups * levels + 0.1 * fixtures::random_matrix<VectorXd>(140, 1, rng);
  y.head(20).setZero();
  y.segment(20, 10).array() += 1e4;

  const auto check = [&](const auto& sever, const MatrixXd& x) {
    const rpg::Fit fit = sever.fit(x, y, rng);
    CHECK(fit.trusted);
    CHECK((fit.predict(x) - groups * levels).cwiseAbs().maxCoeff() < 0.25);
  };
  check(rpg::Sever{}, groups);
  check(rpg::Sever{with_intercept}, groups.rightCols(19));
}

TEST_CASE("A fit that has lost all the rows that determine a weight is not trusted") {
  rpg::Rng rng{1};
  int lost = 0;
  for (int draw = 0; draw < 40; ++draw) {
    Problem problem{200, 3, 1, rng};
    problem.x.col(2) = VectorXd::Zero(200);
    problem.x.col(2).head(4).setOnes();
    problem.y = problem.x * VectorXd{{1, 1, 5}} + fixtures::random_matrix<VectorXd>(200, 1, rng);
    const rpg::Fit fit = rpg::Sever{rpg::LeastSquares{}, rpg::TrimFraction{}, {.whiten = true}}.fit(
        problem.x, problem.y, rng);
    CHECK(fit.trusted == (fit.kept.front() < 4));
    lost += fit.doubt == rpg::Doubt::lost_weight ? 1 : 0;
    CHECK(rpg::Sever{}.fit(problem.x, problem.y, rng).weights[2] == near(5, 2));
  }
  CHECK(lost > 0);

  // Here no column becomes 0. The group without an indicator is lost, and with it the intercept.
  const MatrixXd x = fixtures::one_hot_rows(30, 3).rightCols(2);
  VectorXd y = VectorXd::Ones(30);
  y[0] = NAN;
  CHECK(with_intercept.fit(x, y, rng).trusted);
  for (Index row = 0; row < 30; row += 3) y[row] = NAN;
  CHECK(with_intercept.fit(x, y, rng).doubt == rpg::Doubt::lost_weight);
  CHECK(rpg::LeastSquares{}.fit(x, y, rng).trusted);
}

TEST_CASE("Least squares finds the slope of timestamps, beside whatever gives the level") {
  rpg::Rng rng{1};
  const VectorXd elapsed = VectorXd::LinSpaced(100, 0, 99'000);
  const MatrixXd times = elapsed.array() + 1.6e12;
  const VectorXd y = 0.003 * elapsed.array() + 20;
  MatrixXd with_groups(100, 3);
  with_groups << times, fixtures::one_hot_rows(100, 2);

  for (const MatrixXd& x : {beside_ones(times), with_groups, beside_ones(with_groups)}) {
    const Eigen::SparseMatrix<double> sparse = x.sparseView();
    for (const rpg::Fit& fit :
         {rpg::LeastSquares{}.fit(x, y, rng), with_intercept.fit(x, y, rng),
          rpg::LeastSquares{}.fit(sparse, y, rng), rpg::Sever{}.fit(x, y, rng)}) {
      CHECK(fit.weights[0] == Approx(0.003).epsilon(1e-6));
      CHECK((fit.predict(x) - y).cwiseAbs().maxCoeff() < 1e-3);
      CHECK(fit.trusted);
    }
  }
}

TEST_CASE("Features far from 0 give the ridge's and the ball's exact solutions") {
  rpg::Rng rng{1};
  Problem problem{50, 3, 1, rng};
  problem.x.col(0).array() += 3000;
  const MatrixXd x = GENERATE(false, true) ? beside_ones(problem.x) : problem.x;
  const double ridge = GENERATE(0.0, 0.5);

  using Long = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
  const Long z = x.cast<long double>();
  const Long gram = z.transpose().lazyProduct(z) + ridge * Long::Identity(x.cols(), x.cols());
  const VectorXd exact =
      gram.llt().solve(z.transpose().lazyProduct(problem.y.cast<long double>())).cast<double>();
  CHECK(rpg::LeastSquares{.ridge = ridge}.fit(x, problem.y, rng).weights.isApprox(exact, 1e-8));
  if (ridge == 0) return;
  CHECK(rpg::LeastSquares{.radius = exact.norm()}
            .fit(x, problem.y, rng)
            .weights.isApprox(exact, 1e-7));
}
