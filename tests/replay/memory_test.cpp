// What gets into the replay buffer, and what is taken out of it again.

#include <algorithm>
#include <cmath>
#include <rpg/filter/episode_guard.hpp>
#include <rpg/io/checkpoint.hpp>
#include <rpg/replay/memory.hpp>
#include <utility>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Takes in one episode at a time. The honest reward is 3 + s′, for a standard normal s′.
struct Intake {
  explicit Intake(const rpg::GuardOptions& options = {.repair = false})
      : memory{policy, rpg::EpisodeGuard{options}, 1'000'000, 1} {}

  rpg::Episode honest(Index steps = 1000) {
    rpg::Episode episode{fixtures::random_matrix(1, steps + 1, rng), rpg::Matrix::Zero(1, steps),
                         Eigen::VectorXd(steps)};
    for (Index t = 0; t < steps; ++t) episode.rewards[t] = 3.0 + episode.observations(t + 1);
    return episode;
  }

  rpg::Episode scaled(double reward_factor, float reading_factor = 1, Index steps = 1000) {
    rpg::Episode episode = honest(steps);
    episode.rewards *= reward_factor;
    episode.observations *= reading_factor;
    return episode;
  }

  rpg::detail::Admission add(const rpg::Episode& episode) {
    return memory.add(rpg::Batch{{episode}}, policy.normaliser());
  }

  /// The total weight of the stored steps, and of those whose reward is off by more than 1.
  std::pair<double, double> weights() const {
    const rpg::detail::ReplayBuffer& buffer = memory.buffer();
    std::pair<double, double> sums;
    for (Index row = buffer.first(); row + 1 < buffer.end(); ++row) {
      const double weight = buffer.get(row, rpg::detail::ReplayBuffer::weight);
      const double truth = 3 + buffer.origin()[0] + *buffer.observation(row + 1);
      sums.first += weight;
      sums.second += std::abs(buffer.reward_of(row) - truth) > 1 ? weight : 0;
    }
    return sums;
  }

  rpg::Rng rng{1};
  rpg::SquashedGaussianPolicy policy{rpg::Box{1}, rpg::Box{1, -1, 1}, {.hidden = {}}};
  rpg::detail::ReplayMemory<rpg::EpisodeGuard> memory;
};

}  // namespace

TEST_CASE("A false first episode gets in, and is taken out once honest ones show it up") {
  const bool readings = GENERATE(false, true);
  Intake intake;
  CHECK(intake.add(readings ? intake.scaled(1, 1e6F) : intake.scaled(-64)).cuts.empty());
  Index reports = 0;
  for (Index e = 1; e < 21; ++e) {
    const rpg::detail::Admission admission = intake.add(intake.honest());
    CHECK(admission.weights.minCoeff() == 1);
    for (const rpg::Cut& cut : admission.cuts) CHECK(cut.episode == -e);
    reports += std::ssize(admission.cuts);
  }
  CHECK(reports == 1);
  CHECK(intake.weights().first == near(20'000, 5));
  CHECK(intake.weights().second < 5);
  CHECK(intake.policy.normaliser().variance()[0] == near(1, 0.05));
}

TEST_CASE("Faults from before repair had its evidence are mended in the buffer, and counted once") {
  Intake intake{{}};
  Index faults = 0;
  Index reported = 0;
  for (Index e = 0; e < 8; ++e) {
    rpg::Episode episode = intake.honest(500);
    for (Index t = 0; t < 499; ++t) {
      if (intake.rng.uniform() >= 0.02) continue;
      episode.rewards[t] += 30;
      ++faults;
    }
    const rpg::detail::Admission admission = intake.add(episode);
    CHECK(admission.repairs.mended.size() == 500);
    for (const rpg::Finding& finding : admission.repairs.findings) reported += finding.steps;
    if (e == 0) REQUIRE(intake.weights().second == static_cast<double>(faults));
  }
  CHECK(intake.weights() == std::pair{4000.0, 0.0});
  CHECK(static_cast<double>(reported) == Approx(faults).epsilon(0.2));
}

TEST_CASE("A start that was false throughout leaves the buffer when honest data come") {
  Intake intake;
  for (Index e = 0; e < 16; ++e) intake.add(intake.scaled(-64));
  REQUIRE(intake.weights().second > 15'000);
  for (Index e = 0; e < 4; ++e) intake.add(intake.honest());
  CHECK(intake.weights() == std::pair{4000.0, 0.0});
}

TEST_CASE("An outage that the guard came to believe leaves the buffer when it ends") {
  Intake intake{{.patience = 1, .repair = false}};
  for (Index e = 0; e < 12; ++e) intake.add(intake.honest(4000));
  const double mean = intake.policy.normaliser().mean()[0];
  CHECK(intake.add(intake.scaled(-64, 1, 4000)).weights.isZero(0));
  for (Index e = 0; e < 3; ++e) intake.add(intake.scaled(-64, 1, 4000));
  REQUIRE(intake.weights().second > 7000);

  Intake resumed{{.patience = 1, .repair = false}};
  rpg::io::Checkpoint{intake.memory}.restore(resumed.memory);
  resumed.add(intake.honest(4000));
  CHECK(resumed.weights() == std::pair{52'000.0, 0.0});
  CHECK(resumed.policy.normaliser().mean()[0] == near(mean, 0.01));
}

TEST_CASE("A second outage costs no honest step either") {
  Intake intake{{.patience = 1, .repair = false}};
  for (int outage = 0; outage < 2; ++outage) {
    for (Index e = 0; e < 12; ++e) intake.add(intake.honest(4000));
    for (Index e = 0; e < 4; ++e) intake.add(intake.scaled(-64, 1, 4000));
  }
  intake.add(intake.honest(4000));
  CHECK(intake.weights() == std::pair{100'000.0, 0.0});
}

TEST_CASE("An episode loses its weight whatever share of its rewards is flipped") {
  const Index flipped = GENERATE(5, 100, 300, 450, 800);
  Intake intake{{}};
  for (Index e = 0; e < 17; ++e) intake.add(intake.honest());
  rpg::Episode episode = intake.honest();
  episode.rewards.head(flipped) *= -64;
  intake.add(episode);
  CHECK(intake.weights().second < 0.5);
}

TEST_CASE("A policy that suddenly holds its state near 0 does not empty the buffer") {
  Intake intake;
  // Both kinds start alike. The first drifts away, and the second comes to rest.
  const auto regulated = [&](float later_size) {
    rpg::Episode episode = intake.honest();
    episode.observations.rightCols(990) *= later_size;
    for (Index t = 0; t < 1000; ++t) episode.rewards[t] = -std::abs(episode.observations(t + 1));
    return episode;
  };
  for (Index e = 0; e < 16; ++e) intake.add(regulated(10));
  for (Index e = 0; e < 8; ++e) intake.add(regulated(0.01F));
  CHECK(intake.weights().first == 24'000);
}

TEST_CASE("A policy that suddenly goes to strange states still has them stored") {
  Intake intake;
  for (Index e = 0; e < 24; ++e) intake.add(intake.honest());
  for (Index e = 0; e < 8; ++e) {
    rpg::Episode episode = intake.honest();
    episode.observations.array() += 20;
    CHECK(intake.add(episode).weights.minCoeff() == 1);
  }
  CHECK(intake.policy.normaliser().mean()[0] == near(5, 0.05));
}

TEST_CASE("Rewards that were usual before a setback are believed when they return") {
  Intake intake;
  const auto play = [&](Index episodes, double reward_factor) {
    for (Index e = 0; e < episodes; ++e) intake.add(intake.scaled(reward_factor));
  };
  play(16, 1);
  play(4, 2.5);
  play(4, 6.5);
  play(12, 1);
  const double before = intake.weights().first;
  REQUIRE(before > 35'000);
  play(4, 6.5);
  CHECK(intake.weights().first == near(before + 4000, 1e-3));
}

TEST_CASE("Single steps are all stored at once, and a false one is mended at once") {
  Intake intake{{}};
  for (Index step = 1; step <= 450; ++step) {
    rpg::Episode episode = intake.honest(1);
    if (step == 300) episode.observations(1) = NAN;
    if (step == 400) episode.rewards[0] = HUGE_VAL;
    const rpg::detail::Admission admission = intake.add(episode);
    REQUIRE(admission.repairs.mended == std::vector<bool>{step == 300 || step == 400});
    REQUIRE(intake.memory.buffer().size() == 2 * step);
  }
}
