#include <cmath>
#include <rpg/policy/critic.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("The critic fits a smooth function in any unit, from the kept steps alone") {
  const double unit = GENERATE(1e-6, 1e6);
  rpg::Rng rng{1};
  const rpg::Matrix inputs = fixtures::random_matrix(2, 1000, rng);
  Eigen::VectorXd exact(1000);
  for (Index i = 0; i < 1000; ++i) exact[i] = unit * (5 + std::sin(inputs(0, i)) + inputs(1, i));
  Eigen::VectorXd returns = exact;
  rpg::Vector weights = rpg::Vector::Ones(1000);
  returns.head(100).setConstant(std::nan(""));
  weights.head(100).setZero();

  rpg::detail::Critic critic{2, {.hidden = {16, 16}, .epochs = 100, .learning_rate = 5e-3}, 1};
  rpg::detail::ThreadPool pool{2};
  CHECK(critic.values(inputs, pool).isZero(0));
  critic.fit(inputs, returns, weights, pool);
  CHECK((critic.values(inputs, pool) - exact).norm() / std::sqrt(1000) < 0.08 * unit);
}

TEST_CASE("A linear critic reaches the weighted ridge solution") {
  // At x = ±1 the returns are ±1 with weight 1, and ∓1 with weight 1/3. They are already standard,
  // least squares has slope 1/2, and the penalty divides that by 1 + l2.
  const double l2 = GENERATE(0.0, 1.0);
  const rpg::Matrix inputs = Eigen::RowVector4f{1, -1, 1, -1};
  rpg::detail::Critic critic{1, {.hidden = {}, .epochs = 3000, .l2 = l2}, 1};
  rpg::detail::ThreadPool pool{1};
  critic.fit(inputs, Eigen::Vector4d{1, -1, -1, 1}, Eigen::Vector4f{1, 1, 1 / 3.0F, 1 / 3.0F},
             pool);
  CHECK(critic.values(inputs, pool)[0] == near(0.5 / (1 + l2), 1e-3));
}

TEST_CASE("A calm batch shrinks the critic's range by scale_decay, and a wild one does not last") {
  const rpg::Matrix inputs = Eigen::RowVector2f{1, -1};
  rpg::detail::ThreadPool pool{1};
  rpg::detail::Critic critic{1, {.epochs = 0, .scale_decay = 0.9}, 1};
  const auto range_after = [&](double deviation) {
    critic.fit(inputs, Eigen::Vector2d{deviation, -deviation}, rpg::Vector::Ones(2), pool);
    const Eigen::VectorXd values = critic.values(inputs, pool);
    return values[0] - values[1];
  };
  const double unit = range_after(1);
  CHECK(range_after(0.1) / unit == near(0.9, 1e-6));
  for (rpg::detail::Round round{0, 5}; round.index < round.count; ++round.index)
    critic.fit(inputs, Eigen::Vector2d{0.1, -0.1}, rpg::Vector::Ones(2), pool, round);
  CHECK(range_after(0.1) / unit == near(0.9 * 0.9 * 0.9, 1e-6));  // DeviceSchedule share one decay.
  CHECK(range_after(1e9) / unit == near(1e9, 1e3));
  CHECK(range_after(1) / unit == near(30, 1e-4));
}
