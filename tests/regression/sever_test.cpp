#include <algorithm>
#include <numeric>
#include <rpg/rpg.hpp>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/regression.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using fixtures::distance;
using fixtures::Problem;

/// SEVER as the paper lists it, with the matrix of gradients written out and a fresh fit each
/// round.
std::vector<Index> listed_sever(const Problem& problem, Index rounds, Index per_round) {
  std::vector<Index> rows(problem.y.size());
  std::iota(rows.begin(), rows.end(), 0);
  for (Index round = 0; round < rounds; ++round) {
    const MatrixXd x = problem.x(rows, Eigen::indexing::all);
    const VectorXd y = problem.y(rows);
    const VectorXd w = dense::natural_gradient(x, y, VectorXd::Ones(y.size()), 0);  // least squares
    MatrixXd gradients = VectorXd{2 * (x * w - y)}.asDiagonal() * x;
    gradients.rowwise() -= gradients.colwise().mean().eval();
    const VectorXd top = dense::eigenpairs(dense::gram(gradients)).vectors.rightCols(1);
    VectorXd tau = (gradients * top).cwiseAbs2();
    for (Index k = 0; k < per_round; ++k) {
      const Index worst = std::max_element(tau.begin(), tau.end()) - tau.begin();
      tau[worst] = -1;
      rows[worst] = -1;
    }
    std::erase(rows, -1);
  }
  return rows;
}

/// Moves the first rows to one far corner, with targets that pull against the true weights.
void poison(Problem& problem, Index count, double size) {
  problem.x.topRows(count).array() = 0.2 * problem.x.topRows(count).array() + 2;
  problem.y.head(count) = (problem.x.topRows(count) * problem.weights).array() - size;
}

Index kept_below(const rpg::Fit& fit, Index row) {
  return std::lower_bound(fit.kept.begin(), fit.kept.end(), row) - fit.kept.begin();
}

/// A user's own regressor, which fits each feature as if there were no others.
struct EachAlone {
  static rpg::Fit fit(const Eigen::MatrixXd& x, const Eigen::VectorXd& y, rpg::Rng& /*rng*/) {
    rpg::Fit result{.weights = Eigen::VectorXd(x.cols()), .kept = rpg::detail::all_of(x.rows())};
    for (Index j = 0; j < x.cols(); ++j)
      result.weights[j] = x.col(j).dot(y) / x.col(j).squaredNorm();
    return result;
  }
};

}  // namespace

TEST_CASE("Plain SEVER keeps the rows that the paper's listing keeps") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U, 4U)};
  Problem problem{400, 6, 1, rng};
  poison(problem, 30, 20);
  const rpg::Sever sever{rpg::LeastSquares{}, rpg::TrimFraction{.eps = 0.1}, {.plain = true}};
  const rpg::Fit fit = sever.fit(problem.x, problem.y, rng);
  CHECK(fit.kept == listed_sever(problem, 4, 20));

  const MatrixXd x = problem.x(fit.kept, Eigen::indexing::all);
  CHECK(distance(fit.weights, rpg::LeastSquares{}.fit(x, problem.y(fit.kept), rng).weights) <
        1e-10);
}

TEST_CASE("SEVER's threshold rule removes outliers of any size, without being told how many") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const Index bad = GENERATE(1, 20, 150);
  const double size = GENERATE(30.0, 1e4, 1e60);
  Problem problem{1000, 10, 0.5, rng};
  poison(problem, bad, size);
  const auto rule = GENERATE(rpg::VarianceThreshold{}, rpg::VarianceThreshold{.sigma = 1.1},
                             rpg::VarianceThreshold{.noise = 0.5});
  CAPTURE(bad, size, rule.sigma.has_value(), rule.noise.has_value());
  const rpg::Fit fit = rpg::Sever{rpg::LeastSquares{}, rule}.fit(problem.x, problem.y, rng);
  CHECK(fit.trusted);
  CHECK(kept_below(fit, bad) == 0);
  CHECK(distance(fit.weights, problem.weights) < 0.15);
}

TEST_CASE("SEVER's threshold rule leaves clean data alone") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const Problem problem{1000, 10, GENERATE(1e-3, 1e3), rng};
  CHECK(rpg::Sever{}.fit(problem.x, problem.y, rng).kept.size() == 1000);
}

TEST_CASE("The threshold is uniform between 0 and the largest score") {
  // τ is 1, 4, 9 and 16, so all four rows go if T ≤ 1, and just the last if T > 9.
  const rpg::SeverRound round{0, 4, VectorXd{{1, 2, 3, 4}}, {}, {}, 0};
  rpg::Rng rng{1};
  VectorXd shares = VectorXd::Zero(5);
  for (int i = 0; i < 40'000; ++i) {
    shares[rpg::VarianceThreshold{.sigma = 1, .slack = 7.4}.to_remove(round, rng)] += 1.0 / 40'000;
  }
  CHECK(distance(shares, VectorXd{{0, 7, 5, 3, 1}} / 16) < 0.01);
  CHECK(rpg::VarianceThreshold{.sigma = 1, .slack = 7.6}.to_remove(round, rng) ==
        0);  // mean τ is 7.5
}

TEST_CASE("SEVER works over projected gradient descent, and over sparse rows") {
  rpg::Rng rng{1};
  const MatrixXd x = fixtures::one_hot_rows(2000, 8);
  const VectorXd truth = VectorXd::LinSpaced(8, 1, 8);
  VectorXd y = x * truth + 0.1 * fixtures::random_matrix<VectorXd>(2000, 1, rng);
  y.head(100) *= -1000;
  const Eigen::SparseMatrix<double> sparse = x.sparseView();
  const rpg::Sever descent{rpg::ProjectedGradient{.radius = 20, .passes = 5},
                           rpg::VarianceThreshold{.noise = 0.2}};
  CHECK(distance(rpg::LeastSquares{}.fit(sparse, y, rng).weights, truth) > 100);
  CHECK(distance(rpg::Sever{}.fit(sparse, y, rng).weights, truth) < 0.1);
  CHECK(distance(descent.fit(x, y, rng).weights, truth) < 0.1);
  CHECK(distance(descent.fit(sparse, y, rng).weights, truth) < 0.1);
}

TEST_CASE("SEVER works over a user's own regressor") {
  const Eigen::MatrixXd x = Eigen::VectorXd::LinSpaced(100, 1, 2);
  Eigen::VectorXd y = 3 * x;
  y[7] = 1e6;
  rpg::Rng rng{1};
  CHECK(rpg::Sever{EachAlone{}}.fit(x, y, rng).weights[0] == near(3, 1e-9));
}

TEST_CASE("SEVER copes with degenerate data") {
  rpg::Rng rng{1};
  Problem problem{200, 3, 0, rng};
  const rpg::Sever trim{rpg::LeastSquares{}, rpg::TrimFraction{.eps = 0.1}};
  const auto both_find = [&](const VectorXd& weights, Index bad) {
    for (const rpg::Fit& fit :
         {trim.fit(problem.x, problem.y, rng), rpg::Sever{}.fit(problem.x, problem.y, rng)}) {
      CHECK(distance(fit.weights, weights) < 1e-9);
      CHECK(kept_below(fit, bad) == 0);
      CHECK(fit.trusted);
    }
  };

  SECTION("rows that all fit exactly are all kept") {
    CHECK(trim.fit(problem.x, problem.y, rng).kept.size() == 200);
    CHECK(rpg::Sever{}.fit(problem.x, problem.y, rng).kept.size() == 200);
  }
  SECTION("identical outliers beside inliers that fit exactly") {
    problem.x.topRows(15).setOnes();
    problem.y.head(15).setConstant(50);
    both_find(problem.weights, 15);
  }
  SECTION("targets that are mostly zero") {
    problem.y.setZero();
    problem.y.head(5).setConstant(100);
    both_find(VectorXd::Zero(3), 5);
  }
  SECTION("features that are all zero") {
    problem.x.setZero();
    both_find(VectorXd::Zero(3), 0);
  }
  SECTION("every score is tied") {
    const MatrixXd x = MatrixXd::Ones(4, 1);
    const VectorXd y{{1, -1, 1, -1}};
    const rpg::Fit fit =
        rpg::Sever{rpg::LeastSquares{}, rpg::VarianceThreshold{.sigma = 0}}.fit(x, y, rng);
    CHECK(fit.kept.size() == 2);
    CHECK_FALSE(fit.trusted);
  }
  SECTION("εn is under 1") {
    const Problem small{GENERATE(1, 4), 2, 1, rng};
    CHECK(std::ssize(trim.fit(small.x, small.y, rng).kept) == small.y.size());
  }
}
