#include <cmath>
#include <numbers>

#include "envs/cart_pole.hpp"
#include "envs/mountain_car.hpp"
#include "envs/pendulum.hpp"
#include "envs/quadruple_tank.hpp"
#include "support/catch.hpp"

namespace {

/// Plays one episode. Returns its length, negated if it was truncated rather than terminated.
template <rpg::Env E, class Controller>
int play_episode(E env, const Controller& controller) {
  rpg::Rng rng{1};
  auto observation = env.reset(rng);
  for (int steps = 1;; ++steps) {
    const auto step = env.step(controller(observation), rng);
    if (step.terminated) return steps;
    if (step.truncated) return -steps;
    observation = step.observation;
  }
}

}  // namespace

TEST_CASE("CartPole obeys Lagrange's equations for a rod on a cart") {
  rpg::Rng rng{1};
  const Eigen::Vector4d before{0.3, -0.5, 0.15, 1.2};
  const int action = GENERATE(0, 1);
  const Eigen::Vector4d rate =
      (envs::CartPole{before}.step(action, rng).observation - before) / 0.02;
  const double sin = std::sin(before[2]);
  const double cos = std::cos(before[2]);
  CHECK(rate[0] == Approx(before[1]));
  CHECK(rate[2] == Approx(before[3]));
  CHECK(1.1 * rate[1] + 0.05 * (rate[3] * cos - 1.44 * sin) == Approx(action == 1 ? 10 : -10));
  CHECK(rate[1] * cos + 4.0 / 3 * 0.5 * rate[3] == Approx(9.8 * sin));
}

TEST_CASE("CartPole falls under a steady push, and lasts 500 steps under feedback") {
  const int pushed = play_episode(envs::CartPole{}, [](const auto&) { return 1; });
  CHECK((pushed >= 8 && pushed <= 11));
  const auto feedback = [](const Eigen::Vector4d& s) {
    return s.dot(Eigen::Vector4d{0.1, 0.3, 5, 1}) > 0 ? 1 : 0;
  };
  CHECK(play_episode(envs::CartPole{}, feedback) == -500);
}

TEST_CASE("Pendulum's step and cost, with the angle wrapped and the torque limited") {
  rpg::Rng rng{1};
  constexpr double pi = std::numbers::pi;
  const auto step = envs::Pendulum{2.5 * pi, 1}.step(Eigen::VectorXd::Constant(1, 9), rng);
  CHECK(step.reward == Approx(-(pi * pi / 4 + 0.1 + 0.004)));
  CHECK(step.observation[2] == Approx(1 + 0.05 * (15 + 6)));
  CHECK(step.observation[0] == Approx(-std::sin(0.05 * 2.05)));
  CHECK(play_episode(envs::Pendulum{}, [](const auto&) { return Eigen::VectorXd::Zero(1); }) ==
        -200);
}

TEST_CASE("MountainCar cannot drive straight out, but can rock its way out") {
  CHECK(play_episode(envs::MountainCar{}, [](const auto&) { return 2; }) == -200);
  const int rocking =
      play_episode(envs::MountainCar{}, [](const auto& s) { return s[1] < 0 ? 0 : 2; });
  CHECK((rocking > 80 && rocking < 130));

  rpg::Rng rng{1};
  CHECK(envs::MountainCar{0, 0.01}.step(2, rng).observation[0] == Approx(0.0085));
  CHECK(envs::MountainCar{-1.19, -0.05}.step(0, rng).observation == Eigen::Vector2d{-1.2, 0});
}

TEST_CASE("The quadruple tank settles at the levels that Torricelli's law gives") {
  envs::QuadrupleTank tank;
  rpg::Rng rng{1};
  tank.reset(rng);
  for (int step = 0; step < 200; ++step) tank.step(Eigen::Vector2d{3, 3}, rng);
  // At rest a tank lets out its inflow q, so h = (q / a)² / 2g.
  const Eigen::Array4d inflows{0.7 * 9.99 + 0.4 * 10.05, 0.6 * 10.05 + 0.3 * 9.99, 0.4 * 10.05,
                               0.3 * 9.99};
  const Eigen::Array4d outlets{0.071, 0.057, 0.071, 0.057};
  CHECK(tank.levels.isApprox((inflows / outlets).square() / (2 * 981), 1e-6));
  // Johansson measured 12.4, 12.7, 1.8 and 1.4 cm there.
  CHECK((tank.levels - Eigen::Array4d{12.4, 12.7, 1.8, 1.4}).abs().maxCoeff() < 0.2);
}
