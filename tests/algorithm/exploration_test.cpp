// Noise that is correlated in time, and the advice that leads to it.

#include <algorithm>
#include <cmath>
#include <rpg/rpg.hpp>
#include <string>
#include <utility>
#include <vector>

#include "envs/pendulum.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Gymnasium's MountainCarContinuous-v0: the summit pays 100, and a push a costs 0.1 a².
struct Valley {
  Eigen::Vector2d state{0, 0};
  int time = 0;

  static rpg::Box observation_space() { return rpg::Box{2}; }
  static rpg::Box action_space() { return rpg::Box{1, -1, 1}; }

  Eigen::Vector2d reset(rpg::Rng& rng) {
    time = 0;
    return state = {rng.uniform(-0.6, -0.4), 0};
  }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& push, rpg::Rng& /*rng*/) {
    double& x = state[0];
    double& speed = state[1];
    speed = std::clamp(speed + 0.0015 * push[0] - 0.0025 * std::cos(3 * x), -0.07, 0.07);
    x = std::clamp(x + speed, -1.2, 0.6);
    if (x == -1.2) speed = std::max(speed, 0.0);
    const bool arrived = x >= 0.45 && speed >= 0;
    return {state, (arrived ? 100 : 0) - 0.1 * push[0] * push[0], arrived, ++time == 999};
  }
};

/// A cart whose motor gives at most `limit`, whatever it is asked for.
struct Motor {
  double range;
  double limit;
  double effort_cost = 0;
  Eigen::Vector2d state{0, 0};

  static rpg::Box observation_space() { return rpg::Box{2}; }
  rpg::Box action_space() const { return rpg::Box{2, -range, range}; }
  Eigen::Vector2d reset(rpg::Rng& rng) { return state = {rng.normal(), rng.normal()}; }

  rpg::Step<Eigen::Vector2d> step(const Eigen::VectorXd& push, rpg::Rng& rng) {
    state = 0.9 * state + 0.1 * Eigen::Vector2d{push[0] / range + 0.3 * rng.normal(),
                                                std::clamp(push[1] / limit, -1.0, 1.0)};
    return {state, -state.squaredNorm() - effort_cost * push.squaredNorm()};
  }
};

/// All warnings of a short run.
template <class E>
std::string advice_on(const E& env, rpg::GaussianOptions noise = {}) {
  rpg::Trpo agent{rpg::GaussianPolicy{env, {.hidden = {4}}, noise},
                  {.critic = {.hidden = {4}, .epochs = 1}}};
  rpg::Collector collector{env, {.batch_steps = 1000, .max_episode_steps = 100}};
  std::string all;
  rpg::train(agent, collector, {.steps = 6000},
             [&](const rpg::Progress& progress) { all += progress.warning; });
  return all;
}

}  // namespace

TEST_CASE("Correlated noise has the policy's deviation and the stated correlation") {
  const double correlation = GENERATE(0.0, 0.5, 0.9);
  const Motor env{1, 1};
  const rpg::GaussianPolicy policy{env, {}, {.log_std = std::log(2.0)}};
  const auto batch_on = [&](Index threads) {
    return rpg::Collector{env,
                          {.batch_steps = 40'000,
                           .max_episode_steps = 10,
                           .threads = threads,
                           .noise_correlation = correlation}}
        .collect(policy)
        .batch;
  };
  const rpg::Batch batch = batch_on(1);
  Eigen::Vector4d means = Eigen::Vector4d::Zero();
  for (const rpg::Episode& episode : batch) {
    const Eigen::MatrixXd z = episode.actions.cast<double>() / 2;
    means += Eigen::Vector4d{z(0, 0) * z(0, 0), z(1, 9) * z(1, 9), z(0, 4) * z(0, 6),
                             z(0, 5) * z(1, 5)} /
             4000;
  }
  CHECK((means - Eigen::Vector4d{1, 1, correlation * correlation, 0}).cwiseAbs().maxCoeff() < 0.07);
  CHECK(fixtures::same_bits(batch, batch_on(2)));
}

TEST_CASE("Correlated choices last, and are each as likely as before") {
  rpg::Rng rng{1};
  std::vector<double> last;
  const rpg::detail::ActionNoise noise{rng, 0.5, last};
  rpg::CategoricalPolicy policy{rpg::Box{1}, rpg::Discrete{2}};
  double ones = 0;
  double changes = 0;
  float before = 0;
  for (int t = 0; t < 20'000; ++t) {
    const float choice = policy.sample(rpg::Vector::Zero(1), rpg::Vector{}, noise)[0];
    ones += choice;
    changes += std::exchange(before, choice) != choice ? 1 : 0;
  }
  CHECK(ones / 20'000 == near(0.5, 0.02));
  CHECK(changes / 20'000 == near(1.0 / 3, 0.02));  // Sheppard's formula: arccos(ρ) / π
}

TEST_CASE(
    "Training warns of a reward that is only a cost of effort, and of a range that is too wide") {
  CHECK_THAT(advice_on(Valley{}), says("noise_correlation"));
  CHECK_THAT(advice_on(Motor{100, 1}), says("Action 1 has its whole effect"));
  CHECK_THAT(advice_on(Motor{100, 100, 0.1}), says("narrow the range"));

  // The range is wide but all of use, or the noise already suits the task.
  CHECK(advice_on(Motor{100, 100}).empty());
  CHECK(advice_on(Motor{100, 60}).empty());
  CHECK(advice_on(Motor{100, 100, 1e-4}).empty());
  CHECK(advice_on(Motor{100, 1}, {.log_std = 0}).empty());
  CHECK(advice_on(envs::Pendulum{}).empty());
}

TEST_CASE("Training warns of a goal that was reached and lost, but not of one that is held") {
  // The first batch has one reward of `first`, and all other rewards are a cost of effort.
  const auto warnings_after = [](double first) {
    auto watchdog = rpg::detail::Watchdog::of(rpg::GaussianPolicy{Valley{}});
    rpg::Rng rng{1};
    std::vector<std::string> warnings;
    for (int batch = 0; batch < 50; ++batch) {
      rpg::Episode episode{rpg::Matrix::Zero(2, 101), rpg::Matrix(1, 100), Eigen::VectorXd(100)};
      for (Index t = 0; t < 100; ++t) {
        episode.actions(t) = static_cast<float>(rng.uniform(-1, 1));
        episode.rewards[t] = -0.1 * std::pow(episode.actions(t), 2);
      }
      if (batch == 0) episode.rewards[0] = first;
      std::string warning =
          watchdog.observe(rpg::Batch{{episode}}, {.outcome = rpg::Outcome::stepped});
      if (!warning.empty()) warnings.push_back(std::move(warning));
    }
    return warnings;
  };
  const std::vector<std::string> lost = warnings_after(100);
  REQUIRE(lost.size() == 1);
  CHECK_THAT(lost.front(), says("An earlier step earned far more"));
  CHECK(warnings_after(-100).empty());  // The plant began far from its set point.
}

TEST_CASE("With correlated noise SAC climbs out of the valley", "[slow]") {
  const Valley env;
  rpg::Sac agent{rpg::SquashedGaussianPolicy{env},
                 {.warmup_steps = 5000, .minibatch = 64, .critic = {.hidden = {64, 64}}}};
  rpg::Collector collector{env, {.batch_steps = 200, .noise_correlation = 0.95}};
  rpg::train(agent, collector, {.steps = 25'000});
  CHECK(rpg::evaluate(env, agent.policy()).mean() > 90);
}
