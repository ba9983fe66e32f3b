#include <rpg/rpg.hpp>

#include "support/catch.hpp"

namespace {

using namespace rpg::faults;

/// The errors that a fault gives two channels, which read 1 and 3 in turn and so have deviation 1.
template <class Fault>
Eigen::ArrayXXd errors_of(Fault fault, Index steps, Index episode = 0) {
  rpg::Rng rng{1};
  Eigen::ArrayXXd errors = Eigen::ArrayXXd::Zero(2, steps + 1);
  Eigen::VectorXd state = Eigen::Vector2d{1, 1};
  const rpg::Vector action;
  for (Index time = 0; time < steps; ++time) {
    const double truth = time % 2 == 0 ? 3 : 1;
    Eigen::VectorXd next = Eigen::Vector2d{truth, truth};
    double reward = 0;
    bool ends = false;
    rpg::Transition<> step{episode, time, state, action, reward, next, ends};
    fault.inject_fault(step, rng);
    errors.col(time + 1) = next.array() - truth;
    state = next;
  }
  return errors;
}

double share(const auto& mask) { return mask.template cast<double>().mean(); }

}  // namespace

TEST_CASE("Sensors that fail by themselves are out for the share of the steps that follows") {
  // A sensor is sound for (1 − p) / p steps on average, and then out for 5.
  const double out = 5 / (5 + 0.95 / 0.05);
  CHECK(share(errors_of(Dropped{}, 40'000).isNaN()) == near(out, 0.01));
  CHECK(share(errors_of(Zeroed{}, 40'000) < 0) == near(out, 0.01));
  // A frozen reading happens to be right in two of its five steps.
  CHECK(share(errors_of(Frozen{}, 40'000) != 0) == near(0.6 * out, 0.01));

  const Eigen::ArrayXXd flicker = errors_of(Flicker{}, 10'000);
  CHECK(share(flicker.isNaN()) == near(0.2, 0.01));
  CHECK((flicker.row(0).isNaN() == flicker.row(1).isNaN()).all());
}

TEST_CASE("Spikes and noise have their sizes in the stated deviations, or in the episode's") {
  const Eigen::ArrayXXd spikes = errors_of(Spikes{.deviations = Eigen::Vector2d{2, 0}}, 40'000);
  CHECK(share(spikes.row(0) != 0) == near(0.02, 0.003));
  CHECK((spikes.row(0) == 0 || (spikes.row(0).abs() >= 6 && spikes.row(0).abs() <= 20)).all());
  CHECK(spikes.row(1).isZero(0));
  CHECK(std::sqrt(errors_of(SensorNoise{}, 10'000).square().mean()) == near(0.3, 0.01));
  CHECK_THROWS_WITH(errors_of(SensorNoise{.deviations = Eigen::Vector3d::Ones()}, 1),
                    says("deviations has size 3"));
}

TEST_CASE("One sensor after another dies, is biased or drifts from the stated step on") {
  const Index episode = GENERATE(0, 1, 2);
  const Index j = episode % 2;
  const Eigen::ArrayXXd dead = errors_of(Dead{.from = 4}, 6, episode);
  CHECK(dead.isNaN().count() == 3);
  CHECK(dead.row(j).tail(3).isNaN().all());

  Eigen::ArrayXXd expected = Eigen::ArrayXXd::Zero(2, 7);
  expected.row(j).tail(3) = 3;
  CHECK(errors_of(Bias{.from = 4}, 6, episode).isApprox(expected));
  expected.row(j).tail(3) << 0, 0.5, 1;
  CHECK(errors_of(Drift{.speed = 0.5, .from = 4}, 6, episode).isApprox(expected));
  CHECK_THROWS_WITH(errors_of(Dead{.sensor = 2}, 1), says("the failing sensor is 2"));
}
