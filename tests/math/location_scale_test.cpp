#include <cmath>
#include <rpg/math/location_scale.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("The median of an odd and of an even number of values") {
  CHECK(rpg::detail::median({5, 1, 9}) == 5);
  CHECK(rpg::detail::median({7, 1, 100, 3}) == 5);
}

TEST_CASE("Weighted moments do not read a value of weight 0") {
  const Eigen::VectorXd values = Eigen::Vector3d{1, std::nan(""), 5};
  const rpg::Vector weights = Eigen::Vector3f{0.75F, 0, 0.25F};
  const auto moments = rpg::detail::mean_and_deviation(values, weights);
  CHECK(moments.location == Approx(2));
  CHECK(moments.scale == Approx(std::sqrt(3)));
  CHECK(rpg::detail::standardise(values, weights, {3, 2}) == Eigen::Vector3f{-1, 0, 1});
}

TEST_CASE("Huber's estimate finds a normal's mean and deviation, despite wild values") {
  rpg::Rng rng{1};
  Eigen::VectorXd values(50'000);
  for (double& x : values) x = 7 + 3 * rng.normal();
  const rpg::Vector all = rpg::Vector::Ones(values.size());
  CHECK(rpg::detail::huber(values, all).location == near(7, 0.05));
  CHECK(rpg::detail::huber(values, all).scale == near(3, 0.05));
  values.head(500).setConstant(1e30);
  CHECK(rpg::detail::huber(values, all).location == near(7, 0.12));
  CHECK(rpg::detail::huber(values, all).scale == near(3, 0.12));
}

TEST_CASE("Equal values have no scale, but mostly equal ones do") {
  Eigen::VectorXd values = Eigen::VectorXd::Constant(100, 0.1);
  const rpg::Vector all = rpg::Vector::Ones(100);
  CHECK(rpg::detail::mean_and_deviation(values, all).scale == 0);
  CHECK(rpg::detail::standardise(values, all, rpg::detail::huber(values, all)).isZero(0));
  values.head(10).setConstant(1.1);
  CHECK(rpg::detail::huber(values, all).location == 0.1);
  CHECK(rpg::detail::huber(values, all).scale == Approx(0.3));
}
