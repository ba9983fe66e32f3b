#include <cmath>
#include <rpg/filter/verdict.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"

TEST_CASE("A verdict multiplies weights, and lists the episodes that lost some with the reasons") {
  const rpg::Episode two{rpg::Matrix::Zero(1, 3), rpg::Matrix::Zero(1, 2),
                         Eigen::VectorXd::Zero(2)};
  const rpg::Batch batch{{two, two, two}};
  rpg::Verdict verdict{batch};
  verdict.scale_episode(0, 1, "fine");
  verdict.scale_episode(2, 0.5, "loud");
  verdict.scale_step(4, 0.5, "loud");
  verdict.scale_step(5, 0, "odd");

  CHECK(verdict.weights() == Eigen::Vector<float, 6>{1, 1, 1, 1, 0.25F, 0});
  const auto cuts = verdict.cuts();
  REQUIRE(cuts.size() == 1);
  CHECK(cuts[0].episode == 2);
  CHECK(cuts[0].kept == 0.125);
  CHECK(cuts[0].reasons == std::vector<std::string>{"loud", "odd"});

  CHECK_THROWS_WITH(verdict.scale_step(0, 1.5, ""), says("factor is 1.5, but must be in [0, 1]"));
  CHECK_THROWS_WITH(verdict.scale_step(0, NAN, ""), says("factor is nan"));
  CHECK_THROWS_WITH(verdict.scale_step(6, 0, ""), says("step is 6"));
  CHECK_THROWS_WITH(verdict.scale_episode(3, 0, ""), says("episode is 3"));
}
