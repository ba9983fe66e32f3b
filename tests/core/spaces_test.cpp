#include <cmath>
#include <rpg/core/spaces.hpp>

#include "support/catch.hpp"

TEST_CASE("A Box clips each coordinate to its own bounds") {
  const rpg::Box box{Eigen::Vector3d{-1, 0, 2}, Eigen::Vector3d{1, 5, 3}};
  Eigen::VectorXd action;
  box.to_action(Eigen::Vector3f{-7, 4, 9}, action);
  CHECK(action == Eigen::Vector3d{-1, 4, 3});
  CHECK_THROWS_WITH(box.to_action(rpg::Vector::Zero(2), action), says("must have size 3"));
}

TEST_CASE("Spaces refuse impossible sizes, bounds and choices") {
  CHECK_THROWS_AS(rpg::Box{0}, std::invalid_argument);
  CHECK_THROWS_WITH(rpg::Box{-2}, says("size is -2, but must be in [1, 1048576]"));
  CHECK_THROWS_WITH(rpg::Box(1, 2, 1), says("low is 2, but must be in [-inf, 1]"));
  CHECK_THROWS_WITH(rpg::Box(1, NAN, 1), says("low is nan"));
  CHECK_THROWS_WITH(rpg::Discrete{0}, says("size is 0"));
  CHECK(rpg::Discrete{3}.choice(2) == 2);
  for (const float number : {-1.0F, 3.0F, 0.5F, NAN}) {
    CHECK_THROWS_WITH(rpg::Discrete{3}.choice(number), says("a whole number in [0, 3)"));
  }
}
