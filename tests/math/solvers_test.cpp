#include <cmath>
#include <rpg/math/adam.hpp>
#include <rpg/math/conjugate_gradient.hpp>
#include <rpg/math/top_eigenvector.hpp>

#include "support/catch.hpp"
#include "support/dense.hpp"
#include "support/fixtures.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

auto product_with(const MatrixXd& a) {
  return [a](const VectorXd& v) -> VectorXd { return a.lazyProduct(v); };
}

}  // namespace

TEST_CASE("Conjugate gradient solves a consistent system, singular or not") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const Index rank = GENERATE(3, 40);
  const auto a = product_with(dense::gram(fixtures::random_matrix<MatrixXd>(rank, 12, rng)));
  // In the range of A, so that it is the shortest solution, which is the one to be found.
  const VectorXd solution = a(fixtures::random_matrix<VectorXd>(12, 1, rng));
  const VectorXd b = a(solution);
  const VectorXd x = rpg::detail::conjugate_gradient(a, b, VectorXd::Zero(12).eval(), 500);
  CHECK((x - solution).norm() < 1e-9 * solution.norm());
  CHECK(rpg::detail::conjugate_gradient(a, b, solution, 1) == solution);
}

TEST_CASE("Conjugate gradient stays put where the operator is flat") {
  const auto flat = product_with(MatrixXd::Zero(3, 3));
  const VectorXd zero = VectorXd::Zero(3);
  CHECK(rpg::detail::conjugate_gradient(flat, VectorXd::Ones(3).eval(), zero, 10) == zero);
  CHECK(rpg::detail::conjugate_gradient(flat, zero, zero, 10) == zero);
}

TEST_CASE("Lanczos finds the top eigenvector, at any scale and rank") {
  rpg::Rng rng{GENERATE(1U, 2U, 3U)};
  const Index rank = GENERATE(1, 5, 80);
  const double scale = GENERATE(1e-40, 1.0, 1e40);
  const MatrixXd a = dense::gram(fixtures::random_matrix<MatrixXd>(rank, 40, rng));
  const auto top = rpg::detail::top_eigenvector<VectorXd>(product_with(scale * a), 40, 40, 1e-8);
  CHECK(std::abs(top.dot(dense::eigenpairs(a).vectors.col(39))) == near(1, 1e-10));
}

TEST_CASE("Lanczos returns zero for an operator that is zero or not finite") {
  const auto a = product_with(MatrixXd::Constant(4, 4, GENERATE(0.0, HUGE_VAL, std::nan(""))));
  CHECK(rpg::detail::top_eigenvector<VectorXd>(a, 4, 10, 1e-3) == VectorXd::Zero(4));
}

TEST_CASE("Adam's first two steps match the formulas") {
  rpg::detail::Adam adam{1, 0.1};
  rpg::Vector x = rpg::Vector::Zero(1);
  adam.descend(x, rpg::Vector::Constant(1, 2));
  CHECK(x[0] == near(-0.1, 1e-6));
  adam.descend(x, rpg::Vector::Constant(1, -4));
  const double mean = (0.09 * 2 - 0.1 * 4) / 0.19;
  const double square = (0.000999 * 4 + 0.001 * 16) / 0.001999;
  CHECK(x[0] == near(-0.1 - 0.1 * mean / std::sqrt(square), 1e-6));
}
